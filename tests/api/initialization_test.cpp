// Consistent initial values.
#include <gmock/gmock.h>

#include <cmath>

#include "api/problems.hpp"

namespace smoothdae::test::initialization_test {
namespace {

using enum Unknown;
using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

// x' = -x and 0 = constraint(x, z), from x = 1, x' = 0 and a guess of z.
template <class Constraint>
Problem guessed(double z, Constraint constraint) {
  const auto residual = [=](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0];
    r[1] = constraint(y[0], y[1]);
  };
  return {.residual = residual,
          .y0 = {1, z},
          .yp0 = {0, 7},
          .initialization = Initialization{{derivative, value}}};
}

TEST(Initialization, FindsValuesFromEveryGuessWithoutAnOutputTime) {
  for (int z = -2; z <= 2; ++z) {
    const Solver solver(guessed(z, [](double x, double v) { return std::sinh(20 * v) - x; }));
    ASSERT_EQ(solver.status(), Status::ok) << solver.message();
    EXPECT_EQ(solver.state().y[0], 1);
    EXPECT_NEAR(solver.state().y[1], std::asinh(1) / 20, 1e-10);
    EXPECT_THAT(solver.state().yp, Pointwise(DoubleNear(1e-9), {-1.0, 7.0}));
  }
}

// Undamped, Newton's method diverges on the first, and leaves the domain of the second.
TEST(Initialization, ShortensStepsThatGoTooFar) {
  const Result arc = solve(guessed(5, [](double x, double z) { return std::atan(z - x); }), {0, 1});
  ASSERT_TRUE(arc.ok()) << arc.report();
  EXPECT_NEAR(arc.outputs[0].y[1], 1, 1e-8);
  EXPECT_NEAR(arc.last.y[1], std::exp(-1), 1e-5);
  const Solver solver(guessed(100, [](double x, double z) { return std::log(z) - x; }));
  EXPECT_NEAR(solver.state().y[1], std::exp(1), 1e-8);
}

TEST(Initialization, DerivativesAreFoundAtAnyTimeScale) {
  for (const double rate : {1e-12, 1.0, 1e12}) {
    Problem problem = scalar(1, [=](double /*t*/, double y) { return -rate * y; });
    problem.yp0 = {0};
    problem.initialization = Initialization();
    const Solver solver(problem);
    ASSERT_EQ(solver.status(), Status::ok) << rate << solver.message();
    EXPECT_NEAR(solver.state().yp[0] / rate, -1, 1e-6);
  }
}

TEST(Initialization, FindsASteadyStateAlsoByTheKrylovMethod) {
  for (const bool by_krylov : {false, true}) {
    Problem problem = scalar(3, [](double /*t*/, double y) { return 2 - y * y; });
    problem.yp0 = {0};
    problem.initialization = Initialization{{value}};
    problem.krylov = by_krylov ? std::optional(Krylov()) : std::nullopt;
    EXPECT_NEAR(Solver(problem).state().y[0], std::sqrt(2), 1e-8);
  }
}

TEST(Initialization, KeepsTheSignsAskedFor) {
  double lowest = 1;
  Problem problem = guessed(4, [&](double x, double z) {
    lowest = std::min(lowest, z);
    return std::atan(z - x / 10);
  });
  EXPECT_EQ(Solver(problem).status(), Status::ok);
  EXPECT_LT(lowest, 0);
  for (const Sign sign : {Sign::not_negative, Sign::positive}) {
    lowest = 1;
    problem.initialization->signs = {Sign::any, sign};
    EXPECT_NEAR(Solver(problem).state().y[1], 0.1, 1e-8);
    EXPECT_GE(lowest, 0);
  }
}

// x' = z, 0 = x - sin t. Only the constraint's derivative says that z = cos t.
TEST(Initialization, RepairsAHiddenConstraintAndProjectsOntoAVisibleOne) {
  const auto residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] - y[1];
    r[1] = y[0] - std::sin(t);
  };
  for (const Unknown x : {derivative, both}) {
    const double x0 = x == both ? 0.3 : std::sin(1);
    const Solver solver({.residual = residual,
                         .t0 = 1,
                         .y0 = {x0, 0},
                         .yp0 = {0, 0},
                         .initialization = Initialization{.unknowns = {x, value},
                                                          .differentiated_equations = {1}}});
    ASSERT_EQ(solver.status(), Status::ok) << solver.message();
    EXPECT_THAT(solver.state().y, Pointwise(DoubleNear(1e-8), {std::sin(1), std::cos(1)}));
    EXPECT_NEAR(solver.state().yp[0], std::cos(1), 1e-8);
  }
}

TEST(Initialization, FailsWithBoundedWorkAndCanBeTriedAgain) {
  double offset = 1;
  Solver solver(guessed(0.5, [&](double /*x*/, double z) { return z * z + offset; }));
  EXPECT_EQ(solver.status(), Status::inconsistent_start);
  EXPECT_LT(solver.statistics().residuals, 10'000);
  EXPECT_EQ(solver.advance_to(1), Status::inconsistent_start);
  EXPECT_THAT(solver.message(), HasSubstr("no consistent initial values"));
  offset = -4;
  EXPECT_EQ(solver.restart({0, {1, 1}, {0, 0}}), Status::ok);
  EXPECT_EQ(solver.advance_to(1), Status::ok);
  EXPECT_NEAR(solver.state().y[1], 2, 1e-6);
}

TEST(Initialization, ADerivativeThatDoesNotExistIsNotFound) {
  const auto residual = [](double, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] * yp[0] + y[0] * y[0] - 1;
  };
  Problem problem{
      .residual = residual, .y0 = {2}, .yp0 = {0.5}, .initialization = Initialization()};
  EXPECT_EQ(Solver(problem).status(), Status::inconsistent_start);
  problem.y0 = {0.6};
  EXPECT_NEAR(Solver(problem).state().yp[0], 0.8, 1e-8);
}

// x' = z, v' = 3 - z, 0 = x + 2 v - 1 - exp(t), so that z = 6 - exp(t).
TEST(Initialization, AHiddenConstraintNeedsNoHelpFromAtolAndKeepsToTheStopTime) {
  const auto residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] - y[2];
    r[1] = yp[1] - 3 + y[2];
    r[2] = y[0] + 2 * y[1] - 1 - std::exp(t);
    return t > 1e-2 ? Evaluation::stop : Evaluation::ok;
  };
  Problem problem{.residual = residual,
                  .y0 = {0, 1, 0},
                  .yp0 = {0, 0, 0},
                  .initialization = Initialization{.unknowns = {derivative, derivative, value},
                                                   .differentiated_equations = {2}}};
  for (const double atol : {1e-8, 1e-12, 1e-14}) {
    const Solver solver(problem, {.atol = {atol, atol, 1e-8}});
    EXPECT_EQ(solver.status(), Status::ok) << atol;
    EXPECT_NEAR(solver.state().y[2], 5, 1e-7) << atol;
  }
  problem.initialization->time_scale = 1e6;
  EXPECT_EQ(Solver(problem, {.atol = 1e-5, .stop_time = 1e-2}).status(), Status::ok);
}

// A pendulum of index 2, started at unit speed. Its energy is kept.
TEST(Initialization, ARunOfIndexTwoGetsGoingAtTightTolerances) {
  const auto residual = [](double, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] - y[2];
    r[1] = yp[1] - y[3];
    r[2] = yp[2] + y[4] * y[0];
    r[3] = yp[3] + y[4] * y[1] + 9.81;
    r[4] = y[0] * y[2] + y[1] * y[3];
  };
  for (int i = 1; i <= 20; ++i) {
    const double x = std::sin(0.07 * i);
    const double y = -std::cos(0.07 * i);
    const Result result = solve(
        {.residual = residual,
         .y0 = {x, y, -y, x, 0},
         .yp0 = {0, 0, 0, 0, 0},
         .initialization =
             Initialization{.unknowns = {derivative, derivative, derivative, derivative, value},
                            .differentiated_equations = {4}}},
        {1}, {.rtol = 1e-9, .atol = 1e-9, .max_steps = 2000, .excluded_from_error_test = {4}});
    ASSERT_TRUE(result.ok()) << i << ' ' << result.report();
    const std::vector<double>& end = result.last.y;
    EXPECT_NEAR((end[2] * end[2] + end[3] * end[3]) / 2 + 9.81 * end[1], 0.5 + 9.81 * y, 1e-5);
  }
}

TEST(Initialization, BadWishesAreNamed) {
  const auto complaint = [](const Initialization& wish) {
    Problem problem = circle();
    problem.initialization = wish;
    return Solver(problem).message();
  };
  EXPECT_THAT(complaint({.unknowns = {value}}), HasSubstr("unknowns has 1 entries"));
  EXPECT_THAT(complaint({.signs = {Sign::any, Sign::positive, Sign::any}}),
              HasSubstr("y0[1] is 0"));
  EXPECT_THAT(complaint({.differentiated_equations = {3}}), HasSubstr("holds 3"));
  EXPECT_THAT(complaint({.differentiated_equations = {2, 2}}), HasSubstr("twice"));
  EXPECT_THAT(complaint({.time_scale = 0}), HasSubstr("time_scale is 0"));
}

}  // namespace
}  // namespace smoothdae::test::initialization_test
