// Consistent initial sensitivities.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <vector>

#include "sensitivity/problems.hpp"

namespace smoothdae::test::start_test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;

// z = 1 + b c^2 and y' = -a b c^2.
void expect_the_start_of_the_hyperbola(const Problem& problem, double bound) {
  const Solver solver(problem, tolerance(1e-8));
  ASSERT_EQ(solver.status(), Status::ok) << solver.message();
  const auto& s = solver.state().sensitivities;
  EXPECT_THAT(s[0].y, ElementsAre(0, DoubleNear(0, bound)));
  EXPECT_THAT(s[1].y, ElementsAre(0, DoubleNear(2.25, bound)));
  EXPECT_THAT(s[2].y, ElementsAre(1, DoubleNear(1.5, bound)));
  EXPECT_THAT((std::array{s[0].yp[0], s[1].yp[0], s[2].yp[0]}),
              Pointwise(DoubleNear(1e-4), {-1.125, -4.5, -3.0}));
}

TEST(Start, FollowsTheInitializationOfTheState) {
  for (const bool krylov : {false, true}) {
    Problem problem = Hyperbola::problem(true);
    problem.y0[1] = 3;
    problem.yp0 = {0, 0};
    problem.initialization = {.unknowns = {Unknown::derivative, Unknown::value}};
    problem.krylov = krylov ? std::optional(Krylov{}) : std::nullopt;
    expect_the_start_of_the_hyperbola(problem, 1e-9);
  }
}

TEST(Start, NeedNotBeToldWhichVariablesAreAlgebraic) {
  for (const bool krylov : {false, true}) {
    Problem problem = Hyperbola::problem(true);
    problem.krylov = krylov ? std::optional(Krylov{}) : std::nullopt;
    expect_the_start_of_the_hyperbola(problem, 1e-9);
  }
}

// (x + z)' = -p (x + z) / tau and x - z = p, so neither variable is algebraic by itself.
TEST(Start, FindsTheConstraintOfASingularMassInAnyUnitOfTime) {
  for (const double tau : {1e-9, 1.0, 1e9}) {
    const Problem problem{.residual =
                              [=](double, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
                                r[0] = tau * (yp[0] + yp[1]) + p[0] * (y[0] + y[1]);
                                r[1] = r[0] + y[0] - y[1] - p[0];
                              },
                          .y0 = {1, 0},
                          .yp0 = {-0.5 / tau, -0.5 / tau},
                          .parameters = {1},
                          .sensitivities = each_parameter(1)};
    const Result result = solve(problem, {0, tau}, tolerance(1e-7));
    ASSERT_TRUE(result.ok()) << tau << result.report();
    EXPECT_THAT(result.outputs[0].sensitivities[0].y, Pointwise(DoubleNear(1e-7), {0.5, -0.5}));
    EXPECT_NEAR(result.last.sensitivities[0].y[0], (1 - std::exp(-1.0)) / 2, 1e-6);
  }
}

TEST(Start, OfASteadyStateIsThatOfItsValues) {
  const Problem problem{.residual = [](double, ConstVector y, ConstVector yp, ConstVector p,
                                       Vector r) { r[0] = yp[0] + y[0] * y[0] - p[0]; },
                        .y0 = {1},
                        .yp0 = {0},
                        .parameters = {4},
                        .initialization = Initialization{.unknowns = {Unknown::value}},
                        .sensitivities = each_parameter(1)};
  for (const State& state : solve(problem, {0, 5}).outputs) {
    EXPECT_NEAR(state.sensitivities[0].y[0], 0.25, 1e-8);
  }
}

// z = a cos^2 of the angle, and the ends are those of the closed form.
void expect_the_circle(const Problem& problem) {
  const Result result = solve(problem, {0, 1}, tolerance(1e-8));
  ASSERT_TRUE(result.ok()) << result.report();
  const std::array first_z = {std::pow(std::cos(1.0), 2), 0.0, -Circle::a * std::sin(2.0)};
  constexpr std::array last_sum = {-0.382207673190, 1.27284071499, 0.840665907356};
  constexpr std::array last_z = {1.18066696037, 0.0, -0.634368567756};
  for (std::size_t k = 0; k < 3; ++k) {
    const std::vector<double>& s = result.last.sensitivities[k].y;
    EXPECT_NEAR(result.outputs[0].sensitivities[k].y[2], first_z[k], 1e-5) << k;
    EXPECT_NEAR(s[0] + s[1], last_sum[k], 2e-6) << k;
    EXPECT_NEAR(s[2], last_z[k], 1e-5) << k;
  }
}

TEST(Start, MeetsTheHiddenConstraintsOfIndexTwo) {
  Problem problem = Circle::problem();
  expect_the_circle(problem);
  problem.y0[2] = 0;
  problem.initialization = {.unknowns = {Unknown::derivative, Unknown::derivative, Unknown::value},
                            .differentiated_equations = {2}};
  expect_the_circle(problem);
}

// The variable z moves y along the radius, which is just how the direction r was to move it.
TEST(Start, ProjectsOntoAConstraintThatTheParameterMoves) {
  Problem problem = Circle::problem();
  problem.sensitivities[1].y0 = {};
  expect_the_circle(problem);
  problem.initialization = {.unknowns = {Unknown::both, Unknown::both, Unknown::value},
                            .differentiated_equations = {2}};
  expect_the_circle(problem);
}

TEST(Start, MayMoveInTime) {
  Problem problem = decay();
  problem.quadratures = {1, [](double, ConstVector y, ConstVector, Vector f) { f[0] = y[0]; }};
  problem.sensitivities = {{.t0 = 1}};
  const Sensitivity s = solve(problem, {1}, tolerance(1e-8)).last.sensitivities[0];
  EXPECT_NEAR(s.y[0], 2 * std::exp(-2.0), 1e-7);
  EXPECT_NEAR(s.quadratures[0], -std::exp(-2.0), 1e-7);
}

// A pendulum from rest depends on g only through sqrt(g) t, so dx/dg = x' t / 2g.
TEST(Start, AtIndexThreeTakesTheValuesGiven) {
  const Problem problem{.residual =
                            [](double, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
                              r[0] = yp[0] - y[2];
                              r[1] = yp[1] - y[3];
                              r[2] = yp[2] + y[4] * y[0];
                              r[3] = yp[3] + y[4] * y[1] + p[0];
                              r[4] = y[0] * y[0] + y[1] * y[1] - 1;
                            },
                        .y0 = {1, 0, 0, 0, 0},
                        .yp0 = {0, 0, 0, -4, 0},
                        .parameters = {4},
                        .indices = {1, 1, 2, 2, 3},
                        .sensitivities = {{.parameters = {{0, 1}}, .yp0 = {{3, -1}}}}};
  const Result result = solve(problem, {1}, tolerance(1e-7));
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.last.sensitivities[0].y[0], result.last.y[2] / 8, 1e-5);
}

// z^2 = p has no derivative at p = 0.
TEST(Start, FailsWhereThereIsNoSensitivity) {
  const Problem problem{.residual = [](double, ConstVector y, ConstVector, ConstVector p,
                                       Vector r) { r[0] = y[0] * y[0] - p[0]; },
                        .y0 = {0},
                        .yp0 = {0},
                        .parameters = {0},
                        .sensitivities = each_parameter(1)};
  const Result result = solve(problem, {1});
  EXPECT_EQ(result.status, Status::inconsistent_start);
  EXPECT_THAT(result.message, testing::HasSubstr("sensitivities"));
}

// x' = -k z and z = x. At rest, nothing but the output time tells how fast the mode is.
TEST(Start, KeepsTheSensitivityOfAFastMode) {
  constexpr double k = 1e13;
  for (const double x : {1.0, 0.0}) {
    const Problem problem{.residual =
                              [](double, ConstVector y, ConstVector yp, Vector r) {
                                r[0] = yp[0] + k * y[1];
                                r[1] = y[1] - y[0];
                              },
                          .y0 = {x, x},
                          .yp0 = {-k * x, -k * x},
                          .sensitivities = {Direction::initial_value(0)}};
    const Result result = solve(problem, {1 / k}, tolerance(1e-7));
    ASSERT_TRUE(result.ok()) << result.report();
    EXPECT_NEAR(result.last.sensitivities[0].y[0], std::exp(-1), 1e-5) << x;
  }
}

// x' = z and x = p (t - t0), so z = p.
TEST(Start, OfIndexTwoFollowsAClockWithFewDigitsLeft) {
  for (const double t0 : {1e9, 1e11}) {
    const Problem problem{
        .residual =
            [=](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
              r[0] = yp[0] - y[1];
              r[1] = y[0] - p[0] * (t - t0);
            },
        .t0 = t0,
        .y0 = {0, 2},
        .yp0 = {2, 0},
        .parameters = {2},
        .indices = {1, 2},
        .sensitivities = each_parameter(1)};
    const Solver solver(problem);
    ASSERT_EQ(solver.status(), Status::ok) << solver.message();
    EXPECT_NEAR(solver.state().sensitivities[0].y[1], 1, 1e-5) << t0;
  }
}

// x' = -z and z = p x (1 - t)^1.5, so x(0) = exp(0.4 p).
TEST(Start, LooksBackIfTheModelEndsThere) {
  const Problem problem{.residual =
                            [](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
                              r[0] = yp[0] + y[1];
                              r[1] = y[1] - p[0] * y[0] * std::pow(1 - t, 1.5);
                            },
                        .t0 = 1,
                        .y0 = {1, 0},
                        .yp0 = {0, 0},
                        .parameters = {1},
                        .sensitivities = each_parameter(1)};
  const Result result = solve(problem, {0});
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.last.sensitivities[0].y[0], 0.4 * std::exp(0.4), 1e-5);
}

TEST(Start, ARestartTakesTheScaleOfItsParameters) {
  Solver solver({.residual = [](double, ConstVector, ConstVector yp, ConstVector p,
                                Vector r) { r[0] = yp[0] - 1 / p[0]; },
                 .y0 = {0},
                 .yp0 = {1},
                 .parameters = {1},
                 .sensitivities = each_parameter(1)});
  State state = solver.state();
  state.yp = {1e6};
  ASSERT_EQ(solver.restart(state, {1e-6}), Status::ok);
  ASSERT_EQ(solver.advance_to(1), Status::ok);
  EXPECT_NEAR(solver.state().sensitivities[0].y[0], -1e12, 1e7);
}

// Their constraint misses the true one by a hundred thousand tolerances.
TEST(Start, OfForwardDifferencesIsOnTheirOwnConstraint) {
  Options options = tolerance(1e-8);
  options.sensitivities.formula = DifferenceFormula::forward;
  const Result result = solve(Circle::problem(), {1}, options);
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_LT(result.statistics.steps, 300);
  // The solution is proportional to the radius.
  EXPECT_NEAR(result.last.sensitivities[1].y[0], result.last.y[0] / Circle::r, 5e-3);
}

}  // namespace
}  // namespace smoothdae::test::start_test
