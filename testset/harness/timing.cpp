#include "harness/timing.hpp"

#include <algorithm>
#include <cstddef>
#include <ctime>
#include <limits>
#include <vector>

#include "harness/solving.hpp"

namespace smoothdae::testset {
namespace {

constexpr double shortest_batch = 2e-3;  // In seconds. Reading the clock takes about 1e-6.
constexpr std::size_t most_states =
    64;  // Few enough to stay in the cache, as a solver's state does.

double processor_seconds() {
  return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

void keep_every_other(std::vector<State>& states) {
  for (std::size_t i = 1; 2 * i < states.size(); ++i) {
    states[i] = states[2 * i];
  }
  states.resize((states.size() + 1) / 2);
}

// The number of steps is not known beforehand, so the stride doubles whenever the list is full.
std::vector<State> states_along_a_run(const TestProblem& problem, double tol,
                                      std::int64_t max_steps) {
  std::vector<State> states = {{problem.times.front(), problem.y0, problem.yp0}};
  std::size_t steps = 0;
  std::size_t stride = 1;
  const auto observe = [&](const Solver& solver) {
    if (++steps % stride == 0) {
      states.push_back(solver.state());
    }
    if (states.size() > most_states) {
      keep_every_other(states);
      stride *= 2;
    }
  };
  solve_natively(problem, tol, {}, {.observe = observe, .max_steps = max_steps});
  return states;
}

}  // namespace

double seconds_of_this_thread() {
  timespec used{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
  return static_cast<double>(used.tv_sec) + 1e-9 * static_cast<double>(used.tv_nsec);
}

double seconds_per_call(const std::function<void()>& work) {
  const double start = processor_seconds();
  double seconds = 0;
  std::int64_t calls = 0;
  while (seconds < shortest_batch) {
    // Doubling the count keeps the readings of the clock few.
    const std::int64_t goal = std::max<std::int64_t>(1, 2 * calls);
    for (; calls < goal; ++calls) {
      work();
    }
    seconds = processor_seconds() - start;
  }
  return seconds / static_cast<double>(calls);
}

double seconds_per_residual(const TestProblem& problem, double tol, int repeats,
                            std::int64_t max_steps) {
  const std::vector<State> states = states_along_a_run(problem, tol, max_steps);
  std::vector<double> r(problem.y0.size());
  const auto pass = [&] {
    for (const State& state : states) {
      problem.residual(state.t, state.y, state.yp, r);
    }
  };
  double best = std::numeric_limits<double>::infinity();
  for (int repeat = 0; repeat < repeats; ++repeat) {
    best = std::min(best, seconds_per_call(pass));
  }
  return best / static_cast<double>(states.size());
}

}  // namespace smoothdae::testset
