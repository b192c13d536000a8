#include <cmath>
#include <cstddef>

#include "tool/plots.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* digits_label = "correct digits (mescd)";

// The line and the band around it, over the tolerances that were fitted.
std::vector<Curve> band_curves(const Trend& trend, const Curve& fitted) {
  const auto point = [&](double tol, double offset) {
    return Point{tol, trend.line.at(-std::log10(tol)) + offset};
  };
  const double loose = fitted.points.front().x;
  const double tight = fitted.points.back().x;
  const Curve band{.label = "band " + text_of(Fixed{trend.band(), 2}) + " digits",
                   .style = Style::shade,
                   .colour = fitted.colour,
                   .points = {point(loose, trend.lowest), point(tight, trend.lowest),
                              point(tight, trend.highest), point(loose, trend.highest)}};
  const Curve line{.label = "slope " + text_of(Fixed{trend.line.slope, 2}),
                   .style = Style::thin_line,
                   .colour = fitted.colour,
                   .points = {point(loose, 0), point(tight, 0)}};
  return {band, line};
}

Panel digits_panel(const Series& series, std::size_t colour) {
  constexpr double room = 1.4;  // For the first and the last dot.
  const Sweep& sweep = series.sweep;
  const std::string problem(series.problem->name);
  Curve fitted{.style = Style::line_with_dots, .colour = colour};
  Curve dropped{.label = "dropped", .style = Style::rings, .colour = colour};
  for (std::size_t i = 0; i < sweep.runs.size(); ++i) {
    if (sweep.runs[i].ok()) {
      Curve& curve = i < sweep.judged ? fitted : dropped;
      curve.points.push_back({sweep.runs[i].tol, sweep.runs[i].mescd});
    }
  }
  Panel panel{.title = problem + ", " + series.method.name(),
              .x = {.label = "tolerance",
                    .logarithmic = true,
                    .reversed = true,
                    .range = Range{sweep.runs.back().tol / room, sweep.runs.front().tol * room}},
              .y = {.label = digits_label, .group = problem},
              .legend = dropped.points.empty() ? Legend::top_left : Legend::bottom_right};
  if (const std::size_t failed = sweep.runs.size() - sweep.finished(); failed > 0) {
    panel.title += ": " + std::to_string(failed) + " failed";
  }
  if (sweep.trend) {
    panel.curves = band_curves(*sweep.trend, fitted);
  }
  panel.curves.insert(panel.curves.end(), {fitted, dropped});
  return panel;
}

double residuals_of(const Run& run) {
  return static_cast<double>(run.solution.statistics.residuals);
}

double seconds_of(const Run& run) {
  return run.seconds;
}

Curve work_curve(const Series& series, std::size_t colour, double (*work)(const Run&)) {
  Curve curve{.label = series.method.name(), .style = Style::dots, .colour = colour};
  for (const Run& run : series.sweep.runs) {
    if (run.ok()) {
      curve.points.push_back({run.mescd, work(run)});
    }
  }
  return curve;
}

std::vector<Panel> panels_of(const TestProblem& problem, const std::vector<Series>& all) {
  Panel work{.title = "work against precision",
             .x = {.label = digits_label},
             .y = {.label = "residual calls", .logarithmic = true}};
  std::vector<Panel> panels;
  for (const Series& series : all) {
    if (series.problem == &problem && !series.sweep.runs.empty()) {
      const std::size_t colour = panels.size();
      panels.push_back(digits_panel(series, colour));
      work.curves.push_back(work_curve(series, colour, residuals_of));
    }
  }
  panels.push_back(work);
  return panels;
}

// IDA's times are left out, since distributions build it without optimisation. So are the calls of
// stepwise solvers, which are those of the others.
std::vector<Panel> work_panels_of(const TestProblem& problem, const std::vector<Series>& all) {
  const std::string name(problem.name);
  const Axis digits{.label = digits_label, .group = name};
  Panel time{.title = name + ": time",
             .x = digits,
             .y = {.label = "seconds", .logarithmic = true},
             .legend = Legend::beside};
  Panel calls{.title = name + ": residual calls",
              .x = digits,
              .y = {.label = "residual calls", .logarithmic = true},
              .legend = Legend::beside};
  std::size_t colour = 0;
  for (const Series& series : all) {
    if (series.problem != &problem) {
      continue;
    }
    if (series.method.way_in != Interface::ida) {
      time.curves.push_back(work_curve(series, colour, seconds_of));
      time.curves.back().style = Style::line_with_dots;
    }
    if (series.method.calling != Calling::stepwise) {
      calls.curves.push_back(work_curve(series, colour, residuals_of));
      calls.curves.back().style = Style::line_with_dots;
    }
    ++colour;
  }
  return {time, calls};
}

Picture row_for_each_problem(const std::vector<Series>& all, decltype(panels_of) row) {
  Picture picture;
  for (const Series& series : all) {
    if (series.method == all.front().method) {
      picture.push_back(row(*series.problem, all));
    }
  }
  return picture;
}

}  // namespace

Picture plot_sweeps(const std::vector<Series>& all) {
  return row_for_each_problem(all, panels_of);
}

Picture plot_work(const std::vector<Series>& all) {
  return row_for_each_problem(all, work_panels_of);
}

}  // namespace smoothdae::testset
