#include <cstddef>

#include "harness/solving.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae::testset {

Solution solve_natively(const TestProblem& problem, double tol, const Controller& controller) {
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
    const Result result = solve(
        {.residual = residual, .t0 = state.t, .y0 = state.y, .yp0 = state.yp, .band = problem.band},
        {end}, options);
    solution.statistics += result.statistics;
    if (!result.ok()) {
      solution.status = to_string(result.status);
      return solution;
    }
    state = result.last;
    problem.cross_jump(state.t, state.y, state.yp);
  }
  solution.y = state.y;
  return solution;
}

}  // namespace smoothdae::testset
