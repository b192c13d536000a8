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

Curve work_curve(const Series& series, std::size_t colour) {
  Curve curve{.label = series.method.name(), .style = Style::dots, .colour = colour};
  for (const Run& run : series.sweep.runs) {
    if (run.ok()) {
      curve.points.push_back({run.mescd, static_cast<double>(run.solution.statistics.residuals)});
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
      work.curves.push_back(work_curve(series, colour));
    }
  }
  panels.push_back(work);
  return panels;
}

}  // namespace

Picture plot_sweeps(const std::vector<Series>& all) {
  Picture picture;
  for (const Series& series : all) {
    if (series.method == all.front().method) {
      picture.push_back(panels_of(*series.problem, all));
    }
  }
  return picture;
}

}  // namespace smoothdae::testset
