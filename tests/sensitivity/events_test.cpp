// Sensitivities at events, and across them.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "sensitivity/problems.hpp"

namespace smoothdae::test::events_test {
namespace {

constexpr double gravity = 9.81;
constexpr double restitution = 0.8;

// The directions are gravity, the restitution and the height, and the quadrature is of v^2.
Problem ball() {
  return {
      .residual =
          [](double, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
            r[0] = yp[0] - y[1];
            r[1] = yp[1] + p[0];
          },
      .y0 = {1, 0},
      .yp0 = {0, -gravity},
      .parameters = {gravity, restitution},
      .events = {[](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0]; },
                 {Crossing::falling}},
      .sensitivities = {Direction::parameter(0), Direction::parameter(1),
                        Direction::initial_value(0)},
      .quadratures = {1, [](double, ConstVector y, ConstVector, Vector f) { f[0] = y[1] * y[1]; }}};
}

void bounce(double /*t*/, ConstVector y, ConstVector /*yp*/, ConstVector p, Vector after) {
  after[0] = y[0];
  after[1] = -p[1] * y[1];
}

// The height and the quadrature at t = 1.5, between the second bounce and the third.
std::vector<double> closed_form(std::vector<double> x) {
  const double g = x[0];
  const double e = x[1];
  const double v = std::sqrt(2 * g * x[2]);
  const double since = 1.5 - v / g * (1 + 2 * e);
  const double up = e * e * v;
  const double cubes =
      std::pow(v, 3) * (1 + 2 * std::pow(e, 3)) + std::pow(up, 3) - std::pow(up - g * since, 3);
  return {up * since - g * since * since / 2, cubes / (3 * g)};
}

void expect_the_closed_form(const State& end) {
  for (std::size_t k = 0; k < 3; ++k) {
    const auto moved = [k](double by) {
      std::vector<double> x = {gravity, restitution, 1};
      x[k] += by;
      return closed_form(x);
    };
    const auto slope = [&](std::size_t i) { return (moved(1e-5)[i] - moved(-1e-5)[i]) / 2e-5; };
    EXPECT_NEAR(end.sensitivities[k].y[0], slope(0), 1e-6) << k;
    EXPECT_NEAR(end.sensitivities[k].quadratures[0], slope(1), 1e-5) << k;
    EXPECT_EQ(end.sensitivities[k].t, 0);
  }
}

TEST(Events, EndlessJumpsUseUpTheStepsOfOneOutput) {
  Problem problem = ball();
  problem.parameters[1] = 1;
  problem.events.jumps = {{bounce}};
  const Result result = solve(problem, {1e9}, {.max_steps = 2000});
  EXPECT_EQ(result.status, Status::too_many_steps);
  EXPECT_THAT(result.message, testing::HasSubstr("events"));
  EXPECT_GT(result.events.size(), 3);
  EXPECT_LT(result.statistics.steps, 4000);
}

TEST(Events, TheirSensitivitiesFollowTheirTime) {
  Problem problem = ball();
  problem.events.terminal = true;
  problem.derived = {
      1, [](double t, ConstVector y, ConstVector yp, Vector f) { f[0] = t * yp[0] + y[0]; }};
  const Result result = solve(problem, {1}, tolerance(1e-9));
  ASSERT_EQ(result.status, Status::event) << result.report();
  const double t = std::sqrt(2 / gravity);
  const Sensitivity& by_gravity = result.last.sensitivities[0];
  EXPECT_NEAR(by_gravity.t, -t / (2 * gravity), 1e-8);
  EXPECT_NEAR(by_gravity.y[0], 0, 1e-8);
  EXPECT_NEAR(by_gravity.y[1], -t / 2, 1e-8);
  EXPECT_NEAR(by_gravity.yp[0], -t / 2, 1e-7);
  // At the ground t v is minus twice the height, whatever the gravity.
  EXPECT_NEAR(by_gravity.derived[0], 0, 1e-7);
  EXPECT_NEAR(result.last.sensitivities[2].derived[0], -2, 1e-7);
}

TEST(Events, ThatChangeNothingLeaveTheSensitivitiesAlone) {
  Problem problem = ball();
  const Result with = solve(problem, {1});
  problem.events = {};
  EXPECT_EQ(with.events.size(), 1U);
  EXPECT_EQ(with.last, solve(problem, {1}).last);
}

TEST(Events, JumpsCarryTheSensitivitiesAcross) {
  Problem problem = ball();
  problem.events.jumps = {{bounce}};
  const Result result = solve(problem, {0.5, 1.5}, tolerance(1e-9));
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_EQ(result.events.size(), 2U);
  expect_the_closed_form(result.last);

  problem.events.derivative = [](double, ConstVector, ConstVector, Tangents tangents) {
    for (const Tangent& d : tangents) {
      d.result[0] = d.y[0];
    }
  };
  problem.events.jumps[0].derivative = [](double, ConstVector y, ConstVector, ConstVector p,
                                          Tangents tangents) {
    for (const Tangent& d : tangents) {
      d.result[0] = d.y[0];
      d.result[1] = -p[1] * d.y[1] - d.p[1] * y[1];
    }
  };
  expect_the_closed_form(solve(problem, {1.5}, tolerance(1e-9)).last);
}

TEST(Events, SoDoesARestartFromAStateChangedByHand) {
  Solver solver(ball(), tolerance(1e-9));
  while (solver.advance_to(1.5) == Status::event) {
    State state = solver.state();
    for (Sensitivity& sensitivity : state.sensitivities) {
      sensitivity.y[1] *= -restitution;
    }
    state.sensitivities[1].y[1] -= state.y[1];
    state.yp[0] = state.y[1] *= -restitution;
    ASSERT_EQ(solver.restart(state), Status::ok);
  }
  expect_the_closed_form(solver.state());
}

TEST(Events, AJumpAtAFixedTimeNeedsOnlyTheState) {
  Solver solver(decay(), tolerance(1e-9));
  solver.advance_to(1);
  State state = solver.state();
  state.y[0] += 0.1;
  state.yp[0] -= 0.2;
  solver.restart(state);
  solver.advance_to(2);
  EXPECT_NEAR(solver.state().sensitivities[0].y[0], -2 * std::exp(-4.0) - 0.1 * std::exp(-2.0),
              1e-8);
}

// x' = z, where z is 1 until t = p^2, and then 3 x. The third variable holds the mode.
TEST(Events, MaySwitchTheModelAtATimeThatAParameterSets) {
  Problem problem{.residual =
                      [](double, ConstVector y, ConstVector yp, Vector r) {
                        r[0] = yp[0] - y[1];
                        r[1] = y[1] - (y[2] < 0.5 ? 1 : 3 * y[0]);
                        r[2] = yp[2];
                      },
                  .y0 = {0, 1, 0},
                  .yp0 = {1, 0, 0},
                  .parameters = {0.8},
                  .sensitivities = each_parameter(1)};
  problem.initialization = {.unknowns = {Unknown::derivative, Unknown::value, Unknown::derivative}};
  problem.events = {
      [](double t, ConstVector, ConstVector, ConstVector p, Vector g) { g[0] = t - p[0] * p[0]; },
      {Crossing::rising}};
  problem.events.jumps = {{[](double, ConstVector y, ConstVector, Vector after) {
    std::ranges::copy(y, after.begin());
    after[2] = 1;
  }}};
  const Result result = solve(problem, {1}, tolerance(1e-9));
  ASSERT_TRUE(result.ok()) << result.report();
  const double dx = (1 - 3 * 0.64) * std::exp(3 * 0.36) * 1.6;
  EXPECT_NEAR(result.events.at(0).state.sensitivities[0].t, 1.6, 1e-8);
  EXPECT_NEAR(result.last.sensitivities[0].y[0], dx, 1e-6);
  EXPECT_NEAR(result.last.sensitivities[0].y[1], 3 * dx, 3e-6);
}

TEST(Events, AJumpThatFailsStaysDue) {
  Problem problem = ball();
  bool refuses = true;
  problem.events.jumps = {
      {[&](double t, ConstVector y, ConstVector yp, ConstVector p, Vector after) {
        bounce(t, y, yp, p, after);
        return refuses ? Evaluation::refuse : Evaluation::ok;
      }}};
  Solver solver(problem, tolerance(1e-9));
  ASSERT_EQ(solver.advance_to(1.5), Status::event);
  EXPECT_EQ(solver.advance_to(1.5), Status::refused);
  EXPECT_THAT(solver.message(), testing::HasSubstr("events.jumps[0]"));
  refuses = false;
  EXPECT_EQ(solver.advance_to(1.5), Status::event);
  EXPECT_EQ(solver.advance_to(1.5), Status::ok);
  expect_the_closed_form(solver.state());
}

// y' = -y, and y gains 1 at t = p.
TEST(Events, AnOutputThatFallsOnOneHoldsItsTimeStill) {
  const Problem problem{
      .residual = [](double, ConstVector y, ConstVector yp, Vector r) { r[0] = yp[0] + y[0]; },
      .y0 = {1},
      .yp0 = {-1},
      .parameters = {1},
      .events = {.values = [](double t, ConstVector, ConstVector, ConstVector p,
                              Vector g) { g[0] = t - p[0]; },
                 .crossings = {Crossing::rising},
                 .jumps = {{[](double, ConstVector y, ConstVector, Vector after) {
                   after[0] = y[0] + 1;
                 }}}},
      .sensitivities = each_parameter(1)};
  const Result result = solve(problem, {1, 2}, tolerance(1e-8));
  ASSERT_TRUE(result.ok()) << result.report();
  ASSERT_EQ(result.events.at(0).state.t, 1);
  EXPECT_NEAR(result.events[0].state.sensitivities[0].t, 1, 1e-9);
  EXPECT_EQ(result.outputs[0].sensitivities[0].t, 0);
  EXPECT_EQ(result.outputs[0].sensitivities[0].y[0], 0);
  EXPECT_NEAR(result.outputs[1].sensitivities[0].y[0], std::exp(-1), 1e-6);
}

TEST(Events, InAStepOfOrderOneStillKnowTheAcceleration) {
  Problem problem = ball();
  problem.events.terminal = true;
  const Result result = solve(problem, {1}, {.rtol = 1e-5, .atol = 1e-5, .max_order = 1});
  ASSERT_EQ(result.status, Status::event) << result.report();
  EXPECT_NEAR(result.last.sensitivities[0].yp[0], -std::sqrt(2 / gravity) / 2, 2e-3);
}

// x' = -p z and z = x, and both double at x = 1/2.
TEST(Events, AConsistentJumpOfADaeNeedsNoInitialization) {
  const Problem problem{
      .residual =
          [](double, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
            r[0] = yp[0] + p[0] * y[1];
            r[1] = y[1] - y[0];
          },
      .y0 = {1, 1},
      .yp0 = {-1, -1},
      .parameters = {1},
      .events = {.values = [](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0] - 0.5; },
                 .crossings = {Crossing::falling},
                 .jumps = {{[](double, ConstVector y, ConstVector, Vector after) {
                   after[0] = after[1] = 2 * y[0];
                 }}}},
      .sensitivities = each_parameter(1)};
  const Result result = solve(problem, {1}, tolerance(1e-8));
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.last.sensitivities[0].y[0], -2 * std::exp(-1), 1e-5);
}

// c = u log(exp(c0 / u) + t) is tiny beside a constant of 300.
TEST(Events, AndDerivedQuantitiesResolveASmallComponent) {
  constexpr double u = 1e-9;
  const auto saturation = [](double, ConstVector y, ConstVector, Vector f) {
    f[0] = y[0] / (u + y[0]) - 0.5;
  };
  const Problem problem{.residual =
                            [](double, ConstVector y, ConstVector yp, Vector r) {
                              r[0] = yp[0] - u * std::exp(-y[0] / u);
                              r[1] = yp[1];
                            },
                        .y0 = {0, 300},
                        .yp0 = {u, 0},
                        .events = {saturation, {Crossing::rising}},
                        .sensitivities = {Direction::initial_value(0)},
                        .derived = {1, saturation}};
  const Result result = solve(problem, {1, 3}, {.atol = {1e-9 * u, 1e-6}});
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(u * result.outputs[0].sensitivities[0].derived[0], 0.5 / std::pow(1 + std::log(2), 2),
              1e-5);
  EXPECT_NEAR(u * result.events.at(0).state.sensitivities[0].t, -1, 1e-5);
}

}  // namespace
}  // namespace smoothdae::test::events_test
