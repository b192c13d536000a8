#include "tool/methods.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "harness/digits.hpp"
#include "harness/peer.hpp"
#include "harness/progress.hpp"
#include "tool/table.hpp"

namespace smoothdae::testset {
namespace {

Sweep sweep_of(const TestProblem& problem, const Method& method,
               const std::vector<double>& tolerances, Progress& progress) {
  // Asking loads the peer, so the time for that does not count as a run's.
  const bool available = method.way_in != Interface::peer || !why_no_peer();
  const std::string label = std::string(problem.name) + ", " + method.name() + ", Tol ";
  std::vector<Run> runs;
  for (const double tol : tolerances) {
    progress.begin(label + text_of(Rounded{tol}));
    if (available) {
      runs.push_back(method.run(problem, tol));
    }
  }
  return fit_sweep(std::move(runs), problem.reference_digits);
}

}  // namespace

std::string Method::name() const {
  return way_in == Interface::daspk2 ? controller + "_daspk2" : controller;
}

Solution Method::solve(const TestProblem& problem, double tol) const {
  if (way_in == Interface::peer) {
    return solve_through_peer(problem, tol);
  }
  if (way_in == Interface::daspk2) {
    return solve_through_daspk2(problem, tol, controller);
  }
  return solve_natively(problem, tol, Controller::named(controller).value());
}

Run Method::run(const TestProblem& problem, double tol) const {
  using Clock = std::chrono::steady_clock;
  if (!passes_its_checks(problem)) {
    return {.tol = tol, .solution = {"wrong_equations"}};
  }
  const auto start = Clock::now();
  Run result{.tol = tol, .solution = solve(problem, tol)};
  result.seconds = std::chrono::duration<double>(Clock::now() - start).count();
  if (result.ok()) {
    result.mescd = mescd(problem, tol, result.solution.y);
  }
  return result;
}

bool passes_its_checks(const TestProblem& problem) {
  return problem.check_error() <= check_tolerance;
}

std::vector<Method> through_both_interfaces(const std::vector<std::string>& controllers) {
  std::vector<Method> methods;
  for (const std::string& controller : controllers) {
    methods.push_back({controller, Interface::native});
    methods.push_back({controller, Interface::daspk2});
  }
  return methods;
}

std::vector<Series> solve_all(const std::vector<const TestProblem*>& problems,
                              const std::vector<Method>& methods,
                              const std::vector<double>& tolerances) {
  Progress progress(problems.size() * methods.size() * tolerances.size());
  std::vector<Series> all;
  for (const TestProblem* problem : problems) {
    for (const Method& method : methods) {
      all.push_back({problem, method, sweep_of(*problem, method, tolerances, progress)});
    }
  }
  return all;
}

bool all_finished(const std::vector<Series>& all) {
  return std::ranges::all_of(all, [](const Series& series) {
    return series.sweep.finished() == series.sweep.runs.size();
  });
}

}  // namespace smoothdae::testset
