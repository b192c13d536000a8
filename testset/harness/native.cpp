#include <algorithm>
#include <cstddef>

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

Options options_for(const TestProblem& problem, double tol, const Controller& controller,
                    const Extras& extras, std::size_t stretch) {
  const auto [rtol, atol] = problem.tolerances(tol);
  Options options{.rtol = rtol, .atol = atol, .controller = controller, .record = extras.record};
  if (stretch + 2 < problem.times.size()) {
    options.stop_time = problem.times[stretch + 1];
  }
  if (stretch < extras.replay.size()) {
    options.replay = extras.replay[stretch];
  }
  return options;
}

}  // namespace

Solution solve_natively(const TestProblem& problem, double tol, const Controller& controller,
                        const Extras& extras) {
  Problem statement{.band = problem.band, .indices = problem.variable_indices()};
  statement.residual = [&](double t, ConstVector y, ConstVector yp, Vector r) {
    return problem.residual(t, y, yp, r);
  };
  State state{problem.times.front(), problem.y0, problem.yp0};
  Solution solution;
  for (std::size_t stretch = 0; stretch + 1 < problem.times.size(); ++stretch) {
    statement.t0 = state.t;
    statement.y0 = state.y;
    statement.yp0 = state.yp;
    Solver solver(statement, options_for(problem, tol, controller, extras, stretch));
    const Status status = advance(solver, problem.times[stretch + 1], extras.observe);
    solution.statistics += solver.statistics();
    if (!arrived(status)) {
      solution.status = to_string(status);
      return solution;
    }
    solution.records.push_back(solver.record());
    solution.replay_error = std::max(solution.replay_error, solver.replay_error());
    state = solver.state();
    problem.cross_jump(state.t, state.y, state.yp);
  }
  solution.y = state.y;
  return solution;
}

}  // namespace smoothdae::testset
