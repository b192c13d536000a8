#include <algorithm>
#include <cmath>
#include <cstddef>

#include "harness/noise.hpp"
#include "harness/progress.hpp"
#include "tool/plots.hpp"

namespace smoothdae::testset {
namespace {

// More than these would not be legible.
constexpr std::size_t most_components = 8;
constexpr std::size_t most_points = 4000;

struct Trajectory {
  std::string title{};
  std::vector<Curve> components{};
  Curve steps{};
  Curve orders{};
};

// RankAgreement evenly over those that count.
std::vector<std::size_t> shown_components(const TestProblem& problem) {
  const std::vector<std::size_t> counted = counted_components(problem);
  const std::size_t number = std::min(most_components, counted.size());
  std::vector<std::size_t> shown;
  shown.reserve(number);
  for (std::size_t i = 0; i < number; ++i) {
    shown.push_back(counted[i * counted.size() / number]);
  }
  return shown;
}

void scale_to_one(Curve& curve) {
  double largest = 0;
  for (const Point& point : curve.points) {
    largest = std::max(largest, std::abs(point.y));
  }
  for (Point& point : curve.points) {
    point.y /= largest > 0 ? largest : 1;
  }
}

// Keeps points at even intervals, and the last.
Curve thinned(Curve curve) {
  const std::size_t stride = curve.points.size() / most_points + 1;
  std::vector<Point> kept;
  for (std::size_t i = 0; i < curve.points.size(); ++i) {
    if (i % stride == 0 || i + 1 == curve.points.size()) {
      kept.push_back(curve.points[i]);
    }
  }
  curve.points = kept;
  return curve;
}

Trajectory follow(const TestProblem& problem, double tol, const std::string& controller,
                  std::size_t colour) {
  const std::vector<std::size_t> shown = shown_components(problem);
  Trajectory path{.steps = {.style = Style::line, .colour = colour},
                  .orders = {.style = Style::stairs, .colour = colour}};
  for (const std::size_t component : shown) {
    path.components.push_back({.label = "y" + std::to_string(component + 1),
                               .colour = path.components.size(),
                               .points = {{problem.times.front(), problem.y0[component]}}});
  }
  const auto record = [&](const Solver& solver) {
    const State& state = solver.state();
    for (std::size_t i = 0; i < shown.size(); ++i) {
      path.components[i].points.push_back({state.t, state.y[shown[i]]});
    }
    path.steps.points.push_back({state.t, std::abs(solver.last_step())});
    path.orders.points.push_back({state.t, static_cast<double>(solver.last_order())});
  };
  const Solution end =
      solve_natively(problem, tol, Controller::named(controller).value(), {record});
  path.title = std::string(problem.name) + ", " + controller + ", Tol " + text_of(Rounded{tol});
  if (!end.ok()) {
    path.title += ": " + end.status;
  }
  for (Curve& curve : path.components) {
    scale_to_one(curve);
    curve = thinned(curve);
  }
  return path;
}

// Logarithmic if a linear axis would squeeze half of the steps into its first fiftieth.
Axis time_axis(const TestProblem& problem, const std::vector<Point>& steps) {
  const double end = problem.times.back();
  if (problem.times.front() == 0 && !steps.empty() && steps[steps.size() / 2].x < end / 50) {
    // The first steps only grow from a cautious guess, over many decades.
    return {.label = "t", .logarithmic = true, .range = Range{steps[steps.size() / 25].x, end}};
  }
  return {.label = "t", .range = Range{problem.times.front(), end}};
}

}  // namespace

Picture plot_run(const Request& request) {
  const TestProblem& problem = *request.problems.front();
  Progress progress(request.controllers.size());
  Picture picture(3);
  Axis time;
  for (std::size_t i = 0; i < request.controllers.size(); ++i) {
    progress.begin("following the steps of " + request.controllers[i]);
    const Trajectory path = follow(problem, request.tol, request.controllers[i], i);
    if (i == 0) {
      time = time_axis(problem, path.steps.points);
    }
    picture[0].push_back({.title = path.title,
                          .x = time,
                          .y = {.label = "y / max |y|", .group = "solution"},
                          .legend = Legend::beside,
                          .curves = path.components});
    picture[1].push_back({.title = std::to_string(path.steps.points.size()) + " steps",
                          .x = time,
                          .y = {.label = "step size", .logarithmic = true, .group = "steps"},
                          .curves = {thinned(path.steps)}});
    picture[2].push_back({.x = time,
                          .y = {.label = "order", .range = Range{0.5, 5.5}, .tick_spacing = 1},
                          .curves = {thinned(path.orders)}});
  }
  return picture;
}

}  // namespace smoothdae::testset
