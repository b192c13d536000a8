#include "harness/heat_run.hpp"

#include <utility>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "harness/digits.hpp"
#include "harness/multigrid.hpp"
#include "harness/timing.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae::testset {
namespace {

// The callbacks add their time to `seconds`.
Problem statement_of(const Heat2d& heat, HeatSolver kind, Multigrid& multigrid, double& seconds) {
  Problem problem{.y0 = heat.initial_values(), .yp0 = heat.initial_slopes()};
  problem.residual = [&](double /*t*/, ConstVector u, ConstVector up, Vector r) {
    const Stopwatch watch;
    heat.residual(u, up, r);
    seconds += watch.seconds();
  };
  if (kind == HeatSolver::sparse) {
    problem.sparse = Sparse{heat.pattern()};
    return problem;
  }
  const auto precondition = [&](double /*t*/, ConstVector /*u*/, ConstVector /*up*/, double cj,
                                Vector b) {
    const Stopwatch watch;
    multigrid.solve(cj, b);
    seconds += watch.seconds();
  };
  problem.krylov = Krylov{.precondition = precondition};
  return problem;
}

}  // namespace

// Large blocks are mapped one by one, and counted apart from the rest.
double bytes_on_the_heap() {
#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33)
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
#else
  return 0;
#endif
}

HeatRun solve_heat(const Heat2d& heat, HeatSolver kind) {
  HeatRun run;
  Multigrid multigrid(heat);
  const double bytes_before = bytes_on_the_heap();
  Problem problem = statement_of(heat, kind, multigrid, run.callback_seconds);

  const Stopwatch watch;
  Solver solver(std::move(problem), {.rtol = heat_tolerance, .atol = heat_tolerance});
  run.status = solver.advance_to(heat_end_time);
  run.seconds = watch.seconds();

  if (const double bytes = bytes_on_the_heap() - bytes_before; bytes > 0) {
    run.vectors = bytes / static_cast<double>(heat.unknowns() * sizeof(double));
  }
  run.statistics = solver.statistics();
  run.error = largest_difference(solver.state().y, heat.exact(solver.state().t));
  return run;
}

}  // namespace smoothdae::testset
