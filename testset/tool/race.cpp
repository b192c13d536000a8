#include "tool/race.hpp"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "harness/timing.hpp"
#include "tool/table.hpp"

namespace smoothdae::testset {
namespace {

Run timed_run(const TestProblem& problem, const Method& method, double tol) {
  const std::int64_t max_steps = step_allowance(problem);
  Solution solution;
  const double seconds =
      seconds_per_call([&] { solution = method.solve(problem, tol, max_steps); });
  return judge(problem, tol, std::move(solution), seconds);
}

// Runs are reproducible, so only the time can change.
void time_again(const TestProblem& problem, const Method& method, Run& run) {
  if (run.ok() && method.way_in != Interface::ida) {
    run.seconds = std::min(run.seconds, timed_run(problem, method, run.tol).seconds);
  }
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
  // Repeats are the outer loop, so that a slow spell of the machine does not spoil all of one
  // run's.
  for (int repeat = 0; repeat < repeats; ++repeat) {
    for (std::size_t place = 0; place < tolerances.size(); ++place) {
      progress.begin(std::string(problem.name) + ", Tol " + text_of(Rounded{tolerances[place]}));
      for (std::size_t i = 0; i < methods.size(); ++i) {
        if (repeat == 0) {
          by_method[i].push_back(timed_run(problem, methods[i], tolerances[place]));
        } else {
          time_again(problem, methods[i], by_method[i][place]);
        }
      }
    }
  }
  std::vector<Series> all;
  all.reserve(methods.size());
  for (std::size_t i = 0; i < methods.size(); ++i) {
    all.push_back({&problem, methods[i], fit_sweep(by_method[i], problem.reference_digits)});
  }
  return all;
}

}  // namespace smoothdae::testset
