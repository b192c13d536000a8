// Answers, against closed forms and published references.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <tuple>

#include "api/problems.hpp"

namespace smoothdae::test::solve_test {
namespace {

class UnderEveryController : public testing::TestWithParam<std::string_view> {
 protected:
  static Options options(double tol) {
    return {.rtol = tol, .atol = tol, .controller = Controller::named(GetParam()).value()};
  }
};

TEST_P(UnderEveryController, OutputsMeetTheSolutionForwardsAndBackwards) {
  for (const double sign : {1.0, -1.0}) {
    const Result result =
        solve(circle(), {0, 0.3 * sign, 2 * sign, 2 * sign, 6 * sign}, options(1e-9));
    ASSERT_TRUE(result.ok()) << result.report();
    ASSERT_EQ(result.outputs.size(), 5U);
    for (const State& state : result.outputs) {
      const auto& [t, y, yp] = std::tie(state.t, state.y, state.yp);
      EXPECT_NEAR(y[0], std::cos(t), 1e-7);
      EXPECT_NEAR(y[2], std::sin(2 * t) / 2, 1e-7);
      EXPECT_NEAR(yp[1], std::cos(t), 1e-6);
    }
    EXPECT_EQ(result.last.t, 6 * sign);
  }
}

TEST_P(UnderEveryController, TheErrorFallsWithTheTolerance) {
  for (const double tol : {1e-3, 1e-5, 1e-7, 1e-9, 1e-11, 1e-13}) {
    const Result result = solve(circle(), {3}, options(tol));
    ASSERT_TRUE(result.ok()) << result.report();
    EXPECT_LT(std::abs(result.last.y[0] - std::cos(3)), 100 * tol);
  }
}

TEST_P(UnderEveryController, DenseAndBandMatricesWorkFromTheUserOrByDifferences) {
  for (const bool banded : {false, true}) {
    for (const bool analytic : {false, true}) {
      Problem problem = chain(30);
      problem.band = banded ? std::optional(Band{.lower = 1}) : std::nullopt;
      problem.jacobian = analytic ? Jacobian(chain_jacobian) : Jacobian();
      const Result result = solve(problem, {2}, options(1e-9));
      EXPECT_NEAR(result.last.y[3], 8 * std::exp(-2) / 6, 1e-7);

      const Statistics& counts = result.statistics;
      const int columns = banded ? 2 : 30;
      const auto for_matrices = counts.residuals - counts.newton_iterations;
      // After the first, the tight rules may take dense matrices by two colours and a check.
      const bool by_colours = !banded && GetParam() != std::string("classic");
      const int later = by_colours ? 2 + 1 : columns;
      EXPECT_GE(for_matrices, analytic ? 0 : columns + later * (counts.jacobians - 1));
      EXPECT_LE(for_matrices, ((analytic ? 0 : columns) + 3) * counts.jacobians);
    }
  }
}

// With the tiny increment of a component at zero, y[2] would vanish in the sum, and the matrix
// would be singular. The reference is that of the Bari test set.
TEST_P(UnderEveryController, SolvesRobertsonAsADaeToTheEnd) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + 0.04 * y[0] - 1e4 * y[1] * y[2];
    r[1] = yp[1] - 0.04 * y[0] + 1e4 * y[1] * y[2] + 3e7 * y[1] * y[1];
    r[2] = y[0] + y[1] + y[2] - 1;
  };
  Options chosen = options(1e-8);
  chosen.atol = {1e-14, 1e-16, 1e-12};
  const Result result =
      solve({.residual = residual, .y0 = {1, 0, 0}, .yp0 = {-0.04, 0.04, 0}}, {1e11}, chosen);
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.last.y[0] / 2.083340149701255e-08, 1, 1e-4);
  EXPECT_NEAR(result.last.y[1] / 8.333360770334713e-14, 1, 1e-4);
}

// (1 + y^2) y' = 1 + t^2 and z'^3 + z' = 2 are solved by y = z = t.
TEST_P(UnderEveryController, SolvesEquationsThatAreImplicitInTheDerivative) {
  const auto residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = (1 + y[0] * y[0]) * yp[0] - (1 + t * t);
    r[1] = std::pow(yp[1], 3) + yp[1] - 2;
    r[2] = yp[2] - std::cos(t) * yp[0] * yp[1];
  };
  const Result result =
      solve({.residual = residual, .y0 = {0, 0, 0}, .yp0 = {1, 1, 1}}, {5}, options(1e-8));
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_THAT(result.last.y,
              testing::Pointwise(testing::DoubleNear(1e-5), {5.0, 5.0, std::sin(5)}));
}

TEST_P(UnderEveryController, CrossesAJumpThatItWasNotToldOf) {
  const Problem problem = scalar(0, [](double t, double /*y*/) { return t < 1 ? 1.0 : -2.0; });
  const Result result = solve(problem, {2}, options(1e-8));
  EXPECT_NEAR(result.last.y[0], -1, 1e-6);
  EXPECT_GT(result.statistics.rejected, 0);
}

INSTANTIATE_TEST_SUITE_P(Named, UnderEveryController,
                         testing::Values("h211b", "pi42", "h110", "classic"),
                         [](const auto& test) { return std::string(test.param); });

TEST(Solve, HandsTheParametersToCallbacksThatTakeThem) {
  const Problem problem{
      .residual = [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p,
                     Vector r) { r[0] = yp[0] + p[0] * y[0]; },
      .y0 = {1},
      .yp0 = {-3},
      .parameters = {3},
      .jacobian = [](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, ConstVector p, double cj,
                     MatrixView a) { a(0, 0) = cj + p[0]; }};
  EXPECT_NEAR(solve(problem, {1}).last.y[0], std::exp(-3), 1e-5);
}

TEST(Solve, VectorTolerancesApplyToTheirOwnComponents) {
  const auto residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    r[1] = yp[1] - std::cos(40 * t);
  };
  const Problem problem{.residual = residual, .y0 = {1, 0}, .yp0 = {-1, 1}};
  const Result slow = solve(problem, {2}, {.rtol = 0, .atol = {1e-9, 1}});
  const Result fast = solve(problem, {2}, {.rtol = {0, 0}, .atol = {1, 1e-9}});
  EXPECT_NEAR(slow.last.y[0], std::exp(-2), 1e-7);
  EXPECT_NEAR(fast.last.y[1], std::sin(80) / 40, 1e-7);
  EXPECT_LT(5 * slow.statistics.steps, fast.statistics.steps);
}

// x' = z, 0 = x - sin t has index 2. The error estimate of z does not fall as it should with h.
TEST(Solve, AVariableOfIndexTwoCanBeLeftOutOfTheErrorTest) {
  const auto residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] - y[1];
    r[1] = y[0] - std::sin(t);
  };
  const Problem problem{.residual = residual, .y0 = {0, 1}, .yp0 = {1, 0}};
  // With z in the test, round-off decides whether a run fails or is merely slow.
  for (const double tol : {1e-10, 1.01e-10, 1.02e-10, 1.03e-10}) {
    Options options{.rtol = tol, .atol = tol, .max_steps = 2000};
    const Result included = solve(problem, {10}, options);
    options.excluded_from_error_test = {1};
    const Result result = solve(problem, {10}, options);
    EXPECT_TRUE(!included.ok() || result.statistics.residuals < included.statistics.residuals);
    ASSERT_TRUE(result.ok()) << result.report();
    EXPECT_NEAR(result.last.y[1], std::cos(10), 1e-7);
  }
}

// Held at the stability limit of order 5, near h = 0.8 / 1000, this would take 25,000 steps.
TEST(Solve, AWeaklyDampedOscillationDoesNotHoldTheStepOnceItHasDied) {
  for (const double damping : {10.0, 30.0, 100.0}) {
    const auto residual = [=](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
      r[0] = yp[0] + damping * y[0] - 1000 * y[1];
      r[1] = yp[1] + 1000 * y[0] + damping * y[1];
    };
    const Result result =
        solve({.residual = residual, .y0 = {1, 0}, .yp0 = {-damping, -1000}}, {20},
              {.rtol = 1e-4, .atol = 1e-4, .controller = {.proportionality = 0}});
    EXPECT_NEAR(result.last.y[0], 0, 1e-6);
    EXPECT_LT(result.statistics.steps, 2500) << damping;
  }
}

TEST(Solve, TheRoundingOfALargeTimeDoesNotReachTheSolution) {
  Problem problem = scalar(0, [](double /*t*/, double /*y*/) { return 1.0; });
  problem.t0 = 1e12;
  EXPECT_NEAR(solve(problem, {1e12 + 8}, {.max_step = 0.01}).last.y[0], 8, 1e-9);
}

// The first steps are far below the spacing of doubles at t0.
TEST(Solve, AStiffStartDoesNotDependOnWhereTimeBegins) {
  for (const double t0 : {0.0, 86400.0, -1e9}) {
    Problem problem = scalar(0, [](double /*t*/, double y) { return 1e6 * (1 - y); });
    problem.t0 = t0;
    const double early = t0 + 0x1p-20;
    const Result result = solve(problem, {early, t0 + 1});
    ASSERT_TRUE(result.ok()) << result.report();
    EXPECT_NEAR(result.outputs[0].y[0], 1 - std::exp(-1e6 * 0x1p-20), 1e-5) << t0;
    EXPECT_NEAR(result.last.y[0], 1, 1e-6);
    EXPECT_LT(result.statistics.steps, 200);
  }
}

// In each problem a row of the matrix shrinks by many decades while another component sets the
// step.
TEST(Solve, AMatrixThatHasBecomeFarTooLargeIsNotBelieved) {
  const auto fading_constraint = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = std::exp(-2 * t) * (y[0] - 1 - t / (1 + t));
    r[1] = yp[1] + y[1];
  };
  for (int i = 0; i <= 20; ++i) {
    const double tol = std::pow(10, -3 - i / 4.0);
    const Options options{.rtol = tol, .atol = tol};
    EXPECT_NEAR(solve({.residual = fading_constraint, .y0 = {1, 1}, .yp0 = {1, -1}}, {20}, options)
                    .last.y[0],
                1 + 20.0 / 21, 100 * tol);
    for (const double stiffness : {1e8, 1e12}) {
      const auto released = [=](double t, ConstVector y, ConstVector yp, Vector r) {
        r[0] = yp[0] - (t < 1 ? stiffness * (1 - y[0]) : 2 - y[0]);
        r[1] = yp[1] + y[1];
      };
      EXPECT_NEAR(
          solve({.residual = released, .y0 = {1, 1}, .yp0 = {0, -1}}, {3}, options).last.y[0],
          2 - std::exp(-2), 100 * tol);
    }
  }
}

TEST(Solve, AResidualThatIsRougherThanTheNewtonToleranceIsStillSolved) {
  for (const double grain : {1e-8, 1e-7}) {
    Problem problem = circle();
    problem.residual = [=](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
      r[0] = yp[0] + y[1];
      r[1] = yp[1] - y[0];
      r[2] = grain * std::round(y[2] / grain) - y[0] * y[1];
    };
    problem.jacobian = [](double /*t*/, ConstVector y, ConstVector /*yp*/, double cj,
                          MatrixView a) {
      a(0, 0) = a(1, 1) = cj;
      a(0, 1) = a(2, 2) = 1;
      a(1, 0) = -1;
      a(2, 0) = -y[1];
      a(2, 1) = -y[0];
    };
    const Result result = solve(problem, {5}, {.rtol = 1e-5, .atol = 1e-5});
    ASSERT_TRUE(result.ok()) << result.report();
    EXPECT_NEAR(result.last.y[2], std::sin(10) / 2, 1e-3);
    EXPECT_LT(result.statistics.steps, 150);
  }
}

// The increment of z, which is 0, shows in the second equation but is lost in the third.
TEST(Solve, ADifferenceThatIsLostInOneRowDoesNotMakeTheMatrixSingular) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0];
    r[1] = yp[1] - y[2];
    r[2] = (y[0] + y[2]) - 1;
  };
  const Result result = solve({.residual = residual, .y0 = {1, 0, 0}, .yp0 = {0, 0, 0}}, {1});
  EXPECT_TRUE(result.ok()) << result.report();
}

TEST(Solve, TimeMayHaveAnyScale) {
  for (const double rate : {1e-100, 1e100}) {
    const Problem problem = scalar(1, [=](double /*t*/, double y) { return -rate * y; });
    EXPECT_NEAR(solve(problem, {1 / rate}).last.y[0], std::exp(-1), 1e-5);
  }
}

TEST(Controllers, TheSetPointAndTheNewtonToleranceTakeEffect) {
  const auto counts = [](const Controller& controller) {
    return solve(circle(), {20}, {.controller = controller}).statistics;
  };
  // The step goes as the sixth root of the error.
  const auto steps = static_cast<double>(counts({}).steps);
  EXPECT_NEAR(static_cast<double>(counts({.set_point = 0.2 / 64}).steps) / steps, 2, 0.3);
  EXPECT_GT(counts({.newton_tolerance = 1e-8}).newton_iterations, counts({}).newton_iterations);
}

TEST(Controllers, TheLimiterBoundsTheGrowthOfTheStep) {
  for (const double kappa : {0.1, 1.0, 2.0}) {
    Solver solver(scalar(0, [](double /*t*/, double /*y*/) { return 1.0; }),
                  {.controller = {.limiter = kappa}});
    solver.step_towards(1);
    const double first = solver.last_step();
    solver.step_towards(1);
    EXPECT_NEAR(solver.last_step() / first, 1 + kappa * std::atan(1e9), 0.02);
  }
}

TEST(Controllers, OwnCoefficientsAreUsed) {
  const Filter h312b{.beta = {0.125, 0.25, 0.125}, .alpha = {0.375, 0.125}};
  const Result own = solve(circle(), {3}, {.controller = {.steps = h312b}});
  EXPECT_NEAR(own.last.y[0], std::cos(3), 1e-4);
  EXPECT_NE(own.last, solve(circle(), {3}).last);
}

// Halves and doubles the step in turn, counting in its memory.
class Alternating final : public StepRule {
 public:
  double accepted(const StepReport& /*report*/, StepMemory& memory) const override {
    memory[0] = 1 - memory[0];
    return memory[0] == 1 ? 0.5 : 2;
  }
};

TEST(Controllers, AnOwnRuleSetsEveryStepAndKeepsItsMemory) {
  Solver solver(
      decay(),
      {.rtol = 1e-3, .controller = {.steps = std::make_shared<Alternating>()}, .first_step = 0.01});
  for (const double expected : {0.01, 0.005, 0.01, 0.005}) {
    ASSERT_EQ(solver.step_towards(1), Status::ok);
    EXPECT_EQ(solver.last_step(), expected);
  }
}

}  // namespace
}  // namespace smoothdae::test::solve_test
