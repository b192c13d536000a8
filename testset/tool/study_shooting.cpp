// How the work of an iteration grows with the model, for plain and for modified multiple shooting.
#include <cmath>

#include "harness/progress.hpp"
#include "tool/optimising.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* shooting_note =
    "Heat control on finer and finer grids. work is what one iteration spends on sensitivities: "
    "the\n"
    "evaluations of their equations, for each direction and each unknown. For modified shooting "
    "it\n"
    "is the mean over a whole optimisation, and seconds cover all of an iteration. For multiple\n"
    "shooting both are those of the derivatives at the guess. An exponent is the slope of the\n"
    "logarithm against that of the unknowns.";

Cell exponent_of(std::vector<Point> points) {
  for (Point& point : points) {
    point = {std::log(point.x), std::log(point.y)};
  }
  const std::optional<Line> line = fit_line(points);
  return line ? Cell(Fixed{line->slope, 2}) : Cell();
}

}  // namespace

Report study_shooting(const Request& request) {
  using enum optimal::Shooting;
  static_cast<void>(optimiser_for(request, modified));
  const std::vector<std::size_t> sides = {8, 16, 32};
  Study study{.name = "shooting",
              .table = {{"shooting", "unknowns", "status", "work", "seconds"}},
              .note = shooting_note};
  Panel panel{.title = "sensitivity work in one iteration",
              .x = {.label = "unknowns", .logarithmic = true},
              .y = {.logarithmic = true}};
  Progress progress(2 * sides.size());
  for (const optimal::Shooting shooting : {modified, multiple}) {
    const std::string name(name_of(shooting));
    Curve work{name, Style::line_with_dots, panel.curves.size()};
    std::vector<Point> times;
    for (const std::size_t side : sides) {
      progress.begin(name + ", " + std::to_string(side * side) + " unknowns");
      const ControlProblem problem = heated_square(HeatLimit::on_the_interior, side);
      optimal::Options options = problem.options_at(request.tol);
      options.shooting = shooting;
      options.threads = request.threads;
      const IterationCost cost = cost_of_an_iteration(problem, options);
      study.ok = study.ok && cost.ok;
      study.table.rows.push_back({name, count(side * side), std::string(cost.ok ? "ok" : "failed"),
                                  Rounded{cost.sensitivity_work}, Fixed{cost.seconds, 3}});
      work.points.push_back({static_cast<double>(side * side), cost.sensitivity_work});
      times.push_back({work.points.back().x, cost.seconds});
    }
    study.figures.emplace_back("work_exponent_" + name, exponent_of(work.points));
    study.figures.emplace_back("time_exponent_" + name, exponent_of(times));
    panel.curves.push_back(work);
  }
  return {study, {{panel}}};
}

}  // namespace smoothdae::testset
