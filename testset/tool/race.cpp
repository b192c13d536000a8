#include "tool/race.hpp"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "harness/timing.hpp"
#include "tool/table.hpp"

namespace smoothdae::testset {
namespace {

// A run for each method.
std::vector<Run> race_at(const TestProblem& problem, const std::vector<Method>& methods, double tol,
                         int repeats) {
  const std::int64_t max_steps = step_allowance(problem);
  std::vector<Run> runs(methods.size());
  for (int repeat = 0; repeat < repeats; ++repeat) {
    for (std::size_t i = 0; i < methods.size(); ++i) {
      if (repeat > 0 && (!runs[i].ok() || methods[i].way_in == Interface::ida)) {
        continue;
      }
      Solution solution;
      const double seconds =
          seconds_per_call([&] { solution = methods[i].solve(problem, tol, max_steps); });
      if (repeat == 0) {
        runs[i] = judge(problem, tol, std::move(solution), seconds);
      }
      runs[i].seconds = std::min(runs[i].seconds, seconds);
    }
  }
  return runs;
}

}  // namespace

// A step costs at least in proportion to the unknowns, so this bounds the time of a solver that
// crawls to some seconds.
std::int64_t step_allowance(const TestProblem& problem) {
  constexpr std::int64_t steps_times_unknowns = 20'000'000;
  return steps_times_unknowns / static_cast<std::int64_t>(problem.y0.size());
}

std::vector<Series> race(const TestProblem& problem, const std::vector<Method>& methods,
                         const std::vector<double>& tolerances, int repeats, Progress& progress) {
  std::vector<std::vector<Run>> by_method(methods.size());
  for (const double tol : tolerances) {
    progress.begin(std::string(problem.name) + ", Tol " + text_of(Rounded{tol}));
    std::vector<Run> runs = race_at(problem, methods, tol, repeats);
    for (std::size_t i = 0; i < methods.size(); ++i) {
      by_method[i].push_back(std::move(runs[i]));
    }
  }
  std::vector<Series> all;
  for (std::size_t i = 0; i < methods.size(); ++i) {
    all.push_back({&problem, methods[i], fit_sweep(by_method[i], problem.reference_digits)});
  }
  return all;
}

}  // namespace smoothdae::testset
