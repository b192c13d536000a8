#include <algorithm>
#include <cstddef>
#include <utility>

#include "harness/solving.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae::testset {
namespace {

// An outdated record still gives the solution, and Solution::replay_error tells of it.
bool arrived(Status status) {
  return status == Status::ok || status == Status::record_outdated;
}

Status advance(Solver& solver, double end, const StepObserver& observe) {
  if (!observe) {
    return solver.advance_to(end);
  }
  while (solver.state().t != end) {
    if (solver.statistics().steps >= solver.options().max_steps) {
      return Status::too_many_steps;
    }
    if (const Status status = solver.step_towards(end); !arrived(status)) {
      return status;
    }
    observe(solver);
  }
  return Status::ok;
}

Problem statement_of(const TestProblem& problem) {
  const auto residual = [&problem](double t, ConstVector y, ConstVector yp, Vector r) {
    return problem.residual(t, y, yp, r);
  };
  return {.residual = residual,
          .t0 = problem.times.front(),
          .y0 = problem.y0,
          .yp0 = problem.yp0,
          .band = problem.band,
          .indices = problem.variable_indices()};
}

Options options_for(const TestProblem& problem, double tol, const Controller& controller,
                    const Extras& extras, std::size_t stretch) {
  auto [rtol, atol] = problem.tolerances(tol);
  Options options{.rtol = std::move(rtol),
                  .atol = std::move(atol),
                  .controller = controller,
                  .max_steps = extras.max_steps,
                  .record = extras.record};
  if (stretch + 2 < problem.times.size()) {
    options.stop_time = problem.times[stretch + 1];
  }
  if (stretch < extras.replay.size()) {
    options.replay = extras.replay[stretch];
  }
  return options;
}

Status restart_after_jump(Solver& solver, const TestProblem& problem, Options options) {
  State state = solver.state();
  problem.cross_jump(state.t, state.y, state.yp);
  const Status status = solver.restart(state);
  return status == Status::ok ? solver.set_options(std::move(options)) : status;
}

}  // namespace

Solution solve_natively(const TestProblem& problem, double tol, const Controller& controller,
                        const Extras& extras) {
  const auto options = [&](std::size_t stretch) {
    return options_for(problem, tol, controller, extras, stretch);
  };
  Solver solver(statement_of(problem), options(0));
  Solution solution;
  for (std::size_t stretch = 0; stretch + 1 < problem.times.size(); ++stretch) {
    Status status =
        stretch == 0 ? Status::ok : restart_after_jump(solver, problem, options(stretch));
    if (status == Status::ok) {
      status = advance(solver, problem.times[stretch + 1], extras.observe);
      solution.statistics += solver.statistics();
    }
    if (!arrived(status)) {
      solution.status = to_string(status);
      return solution;
    }
    if (extras.record) {
      solution.records.push_back(solver.record());
    }
    solution.replay_error = std::max(solution.replay_error, solver.replay_error());
  }
  solution.y = solver.state().y;
  return solution;
}

}  // namespace smoothdae::testset
