// Consistent values at breakpoints: which variables are algebraic, and what finding them costs.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "api/problems.hpp"
#include "smoothdae/gradient.hpp"

namespace smoothdae::test::restarts_test {
namespace {

// A capacitor charges through a resistor from a square wave, whose edges round-off moves.
TEST(Restarts, TheModelMaySwitchWithinRoundOffOfItsBreakpoints) {
  for (const double frequency : {50.0, 1e3, 7e5}) {
    Problem problem{.y0 = {0, 1}, .yp0 = {frequency, 0}, .parameters = {1}};
    problem.residual = [=](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
      r[0] = yp[0] - frequency * y[1];
      r[1] = y[0] + y[1] - (std::sin(2 * std::numbers::pi * frequency * t) >= 0 ? p[0] : 0);
    };
    double expected = 0;
    double edge = 0;
    for (int half = 0; half < 41; ++half) {
      problem.breakpoints.push_back(edge += 0.5 / frequency);
      expected = std::lerp(half % 2 == 0 ? 1.0 : 0.0, expected, std::exp(-0.5));
    }
    const Result result = solve(problem, {edge});
    ASSERT_TRUE(result.ok()) << result.message;
    EXPECT_NEAR(result.last.y[0], expected, 1e-5);
    EXPECT_NEAR(result.last.y[1], 1 - expected, 1e-5);
    EXPECT_LT(result.statistics.rejected + result.statistics.failed, 41);

    const Functions current{1, [](double, ConstVector y, ConstVector, Vector f) { f[0] = y[1]; }};
    const auto adjoint = gradient(problem, edge, {{.at_the_end = current}});
    EXPECT_NEAR(adjoint.gradients.at(0).parameters[0], 1 - expected, 1e-4);
  }
}

// Pairs with x' = -z and z = x + (t > 1), in which the equation of each stands in the other's row.
Problem pairs(std::size_t size) {
  Problem problem{.y0 = std::vector(size, 1.0),
                  .yp0 = std::vector(size, 0.0),
                  .band = Band{1, 1},
                  .initialization = Initialization{},
                  .breakpoints = {1}};
  problem.residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    for (std::size_t i = 0; i < r.size(); i += 2) {
      r[i] = y[i + 1] - y[i] - (t > 1 ? 1 : 0);
      r[i + 1] = yp[i] + y[i + 1];
    }
  };
  problem.y0.back() = 7;
  return problem;
}

TEST(Restarts, AlgebraicVariablesAreFoundAtAnySize) {
  for (const std::size_t size : {2U, 200U, 6000U}) {
    Solver solver(pairs(size), {.rtol = 1e-4, .atol = 1e-4});
    ASSERT_EQ(solver.status(), Status::ok) << solver.message();
    EXPECT_NEAR(solver.state().y.back(), 1, 1e-9);
    EXPECT_LT(solver.statistics().residuals, 60);
    ASSERT_EQ(solver.advance_to(2), Status::ok) << solver.message();
    EXPECT_NEAR(solver.state().y.back(), (1 + std::exp(-1)) * std::exp(-1), 1e-3);
  }
}

// A capacitor floats between two resistors, so dF/dy' is singular without a zero column. Its
// voltage v = y[0] - y[1] has 2 v' = rate (u - v), and y[0] + y[1] = u.
TEST(Restarts, TheNullSpaceNeedNotBeThatOfZeroColumns) {
  for (const double rate : {1e-6, 1.0, 1e9}) {
    const auto currents = [=](double t, ConstVector y, ConstVector p, Vector f) {
      f[0] = rate * ((t * rate < 1 ? 1 : p[0]) - y[0]);
      f[1] = -rate * y[1];
    };
    Problem implicit{.y0 = {3, 3},
                     .yp0 = {0, 0},
                     .parameters = {2},
                     .initialization = Initialization{},
                     .sensitivities = each_parameter(1),
                     .breakpoints = {1 / rate}};
    Problem with_a_mass = implicit;
    with_a_mass.explicit_form =
        ExplicitForm{currents, {{0, 0, 1}, {0, 1, -1}, {1, 0, -1}, {1, 1, 1}}};
    implicit.residual = [=](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
      currents(t, y, p, r);
      r[0] = yp[0] - yp[1] - r[0];
      r[1] = yp[1] - yp[0] - r[1];
    };
    Problem consistent = with_a_mass;
    consistent.y0 = {0.5, 0.5};
    consistent.yp0 = {rate / 4, -rate / 4};
    consistent.initialization.reset();
    Problem plain = consistent;
    plain.sensitivities.clear();
    EXPECT_NEAR(solve(plain, {2 / rate}).last.y[1], (1 + std::exp(-0.5)) * std::exp(-0.5) / 2, 1e-5)
        << rate;
    for (const Problem& problem : {implicit, with_a_mass, consistent}) {
      const Result result = solve(problem, {0, 2 / rate});
      ASSERT_TRUE(result.ok()) << rate << result.message;
      EXPECT_NEAR(result.outputs[0].y[0], 0.5, 1e-6) << rate;
      const double decay = std::exp(-0.5);
      EXPECT_NEAR(result.last.y[0] - result.last.y[1], 2 - (1 + decay) * decay, 1e-5) << rate;
      EXPECT_NEAR(result.last.sensitivities[0].y[0], 1 - decay / 2, 1e-5) << rate;
    }
  }
}

// y[1] follows y[0] at once between t = 1 and 2, and is held before and after.
TEST(Restarts, AVariableMayBecomeAlgebraicAndDifferentialAgain) {
  Problem problem{.y0 = {1, 5}, .yp0 = {-1, 0}, .breakpoints = {0.5, 1, 2}};
  problem.residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    r[1] = t > 1 && t < 2 ? y[1] - y[0] : yp[1] + (t > 1 ? y[1] - 1 : 0);
  };
  const Result result = solve(problem, {1, 1.5, 3});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_EQ(result.outputs[0].y[1], 5);
  EXPECT_NEAR(result.outputs[1].y[1], std::exp(-1.5), 1e-5);
  EXPECT_NEAR(result.outputs[2].y[1], 1 + (std::exp(-2) - 1) * std::exp(-1), 1e-5);
}

// x follows a ramp that bends and then steps, and z = x' has index 2.
TEST(Restarts, AConstraintOfIndexTwoMayHaveAKinkOrAStep) {
  Problem problem{.y0 = {0, 1}, .yp0 = {1, 0}, .breakpoints = {1, 2}};
  problem.residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] - y[1];
    r[1] = y[0] - std::max(t, 3 * t - 2) - (t > 2 ? 1 : 0);
  };
  for (const std::vector<int>& indices : {std::vector<int>(), {1, 2}}) {
    problem.indices = indices;
    const Result result = solve(problem, {3});
    ASSERT_TRUE(result.ok()) << result.message;
    EXPECT_NEAR(result.last.y[0], 8, 1e-6);
    EXPECT_NEAR(result.last.y[1], 3, 1e-5);
  }
  problem.y0[0] = 1;
  problem.initialization.emplace();
  EXPECT_EQ(Solver(problem).status(), Status::inconsistent_start);
}

// Two bodies are coupled rigidly, and a kick to one is shared at once.
TEST(Restarts, AnImpulseIsSharedAtAnyTolerance) {
  for (const auto& [kick, rtol] : {std::pair(2.0, 1e-11), std::pair(1e6, 1e-6)}) {
    Problem problem{.y0 = {1, 1, 0.5}, .yp0 = {-0.5, -0.5, 0}, .indices = {1, 1, 2}};
    problem.residual = [](double, ConstVector y, ConstVector yp, Vector r) {
      r[0] = yp[0] + y[0] - y[2];
      r[1] = yp[1] + y[2];
      r[2] = y[0] - y[1];
    };
    problem.jumps = {{1, {[kick = kick](double, ConstVector y, ConstVector, Vector after) {
                        std::ranges::copy(y, after.begin());
                        after[0] += kick;
                      }}}};
    const Result result = solve(problem, {2}, {.rtol = rtol, .atol = rtol});
    ASSERT_TRUE(result.ok()) << result.message;
    EXPECT_NEAR(result.last.y[1], std::exp(-1) + kick / 2 * std::exp(-0.5), 100 * rtol * kick);
  }
}

// The old matrix is 1e14 times too large in one row, so its updates are lost beside the other's.
TEST(Restarts, TheOldMatrixIsNotTrustedWhereATermIsSwitchedOff) {
  Problem problem{.y0 = {1, 1e-14, 1}, .yp0 = {-1, 0, 0}, .breakpoints = {1}};
  problem.residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    r[1] = (t < 1 ? 1e14 : 1) * y[1] - y[0];
    r[2] = y[2] - (t < 1 ? 1 : 2);
  };
  problem.events = {[](double, ConstVector y, ConstVector, Vector g) { g[0] = y[2] - 1.5; },
                    {Crossing::rising},
                    true};
  EXPECT_NEAR(solve(problem, {2}).last.y[1], std::exp(-1), 1e-6);
}

TEST(Restarts, ALinearModelKeepsItsMatrix) {
  Problem problem = pairs(200);
  problem.breakpoints = {1, 1.1, 1.2, 1.3, 1.4};
  Solver solver(problem, {.rtol = 1e-3, .atol = 1e-3});
  ASSERT_EQ(solver.advance_to(1.1), Status::ok);
  const Statistics before = solver.statistics();
  ASSERT_EQ(solver.advance_to(1.5), Status::ok);
  EXPECT_LE(solver.statistics().jacobians - before.jacobians, 1);
  EXPECT_LE(solver.statistics().residuals - before.residuals, 4 * 30);
}

}  // namespace
}  // namespace smoothdae::test::restarts_test
