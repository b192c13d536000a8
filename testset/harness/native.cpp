#include <cstddef>

#include "harness/solving.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae::testset {
namespace {

Status advance(Solver& solver, double end, const StepObserver& observe) {
  if (!observe) {
    return solver.advance_to(end);
  }
  while (solver.state().t != end) {
    if (solver.statistics().steps >= solver.options().max_steps) {
      return Status::too_many_steps;
    }
    if (const Status status = solver.step_towards(end); status != Status::ok) {
      return status;
    }
    observe(solver);
  }
  return Status::ok;
}

}  // namespace

Solution solve_natively(const TestProblem& problem, double tol, const Controller& controller,
                        const StepObserver& observe) {
  const auto residual = [&](double t, ConstVector y, ConstVector yp, Vector r) {
    return problem.residual(t, y, yp, r);
  };
  const auto [rtol, atol] = problem.tolerances(tol);
  State state{problem.times.front(), problem.y0, problem.yp0};
  Solution solution;
  for (std::size_t stretch = 1; stretch < problem.times.size(); ++stretch) {
    const double end = problem.times[stretch];
    Options options{.rtol = rtol, .atol = atol, .controller = controller};
    if (end != problem.times.back()) {
      options.stop_time = end;
    }
    Solver solver(
        {.residual = residual, .t0 = state.t, .y0 = state.y, .yp0 = state.yp, .band = problem.band},
        options);
    const Status status = advance(solver, end, observe);
    solution.statistics += solver.statistics();
    if (status != Status::ok) {
      solution.status = to_string(status);
      return solution;
    }
    state = solver.state();
    problem.cross_jump(state.t, state.y, state.yp);
  }
  solution.y = state.y;
  return solution;
}

}  // namespace smoothdae::testset
