// The scalable heat equation, its preconditioner, and the accounts of a run.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "harness/heat_run.hpp"
#include "harness/multigrid.hpp"

namespace smoothdae::testset::heat2d_test {
namespace {

// The closed form solves the equations: its central difference in time leaves no residual.
TEST(Heat2d, TheClosedFormStartsRightAndSolvesTheEquations) {
  const Heat2d heat{41};
  const double dt = 1e-6;
  const std::vector<double> before = heat.exact(0.01 - dt);
  std::vector<double> slopes = heat.exact(0.01 + dt);
  for (std::size_t k = 0; k < slopes.size(); ++k) {
    slopes[k] = (slopes[k] - before[k]) / (2 * dt);
  }
  std::vector<double> r(heat.unknowns(), 1.0);
  heat.residual(heat.exact(0.01), slopes, r);
  const std::vector<double> start = heat.exact(0);
  const std::vector<double> given = heat.initial_values();
  for (std::size_t k = 0; k < r.size(); ++k) {
    EXPECT_NEAR(r[k], 0, 1e-7) << k;
    EXPECT_NEAR(start[k], given[k], 1e-13) << k;
  }
  // In the middle u = 1 and u' = -32 (y (1 - y) + x (1 - x)).
  EXPECT_DOUBLE_EQ(Heat2d{4}.initial_values()[12], 1);
  EXPECT_DOUBLE_EQ(Heat2d{4}.initial_slopes()[12], -16);
}

// The residual at u = x and u' = cj x is the matrix times x.
double error_left_by_one_cycle(const Heat2d& heat, double cj) {
  const std::vector<double> x = heat.initial_values();
  std::vector<double> slopes = x;
  for (double& slope : slopes) {
    slope *= cj;
  }
  std::vector<double> b(x.size());
  heat.residual(x, slopes, b);
  Multigrid(heat).solve(cj, b);
  double error = 0;
  for (std::size_t k = 0; k < x.size(); ++k) {
    error = std::max(error, std::abs(b[k] - x[k]));
  }
  return error;
}

TEST(Heat2d, OneCycleOfMultigridRemovesMostOfTheErrorOnAnyGrid) {
  for (const std::size_t cells : {32U, 112U, 320U}) {
    for (const double cj : {0.0, 1e3, 1e6}) {
      EXPECT_LT(error_left_by_one_cycle({cells}, cj), 0.2) << cells << " cells, cj = " << cj;
    }
  }
}

TEST(Heat2d, TheKrylovMethodMeetsTheToleranceInMemoryLinearInTheUnknowns) {
  const HeatRun small = solve_heat({32}, HeatSolver::krylov);
  const HeatRun large = solve_heat({112}, HeatSolver::krylov);
  for (const HeatRun& run : {small, large}) {
    EXPECT_EQ(run.status, Status::ok);
    EXPECT_LT(run.error, heat_tolerance);
    EXPECT_LT(run.statistics.linear_iterations, 3 * run.statistics.newton_iterations);
  }
  if (!large.vectors) {
    GTEST_SKIP() << "the C library does not tell how much of the heap is in use";
  }
  EXPECT_GT(large.vectors.value(), 6 + 6);  // The history and the Krylov basis.
  EXPECT_LT(large.vectors.value(), 30);
  EXPECT_NEAR(large.vectors.value(), small.vectors.value(), 2);
}

}  // namespace
}  // namespace smoothdae::testset::heat2d_test
