// Events that are easily lost: close pairs, and those at a jump or a breakpoint.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <vector>

#include "api/problems.hpp"
#include "smoothdae/gradient.hpp"

namespace smoothdae::test::hybrid_test {
namespace {

using testing::ElementsAre;

Problem slow_decay() {
  return scalar(1, [](double /*t*/, double y) { return -0.01 * y; });
}

Jump adding(double amount) {
  return {[=](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector after) {
    after[0] = y[0] + amount;
  }};
}

TEST(CloseEvents, AFastClockLosesNoTick) {
  Problem problem = slow_decay();
  problem.events = {[](double t, ConstVector /*y*/, ConstVector /*yp*/, Vector g) {
                      g[0] = std::sin(std::numbers::pi * (t + 0.5));
                    },
                    {Crossing::either}};
  const Result result = solve(problem, {100});
  ASSERT_EQ(result.events.size(), 100U);
  EXPECT_LT(result.statistics.steps, 100);
  for (std::size_t i = 0; i < 100; ++i) {
    EXPECT_NEAR(result.events[i].state.t, static_cast<double>(i) + 0.5, 1e-10);
  }
}

// One function has a pair of roots, as a parabola or with a kink between them. The other has one
// root, which lies within round-off of a breakpoint or an output.
TEST(CloseEvents, NoneIsLostOrReportedTwice) {
  std::mt19937 random(1);  // NOLINT(*-random-generator-seed, cert-msc*)
  std::uniform_real_distribution<double> uniform;
  for (int draw = 0; draw < 400; ++draw) {
    const double way = draw % 2 == 0 ? 1 : -1;
    const double centre = way * (1 + 8 * uniform(random));
    const double half_width = 0.005 * std::pow(100, uniform(random));
    const double mark = way * (1 + 8 * uniform(random));
    const double due = mark * (1 + 0x1p-52 * (draw < 200 ? draw % 7 - 3 : draw % 131 - 65));
    Problem problem = slow_decay();
    problem.events = {[=](double t, ConstVector /*y*/, ConstVector /*yp*/, Vector g) {
                        const double distance = std::abs(t - centre) / half_width;
                        g[0] = (draw % 3 == 0 ? distance : distance * distance) - 1;
                        g[1] = t - due;
                      },
                      {Crossing::either, Crossing::either}};
    problem.breakpoints.assign(draw % 5 == 0 ? 0 : 1, mark);
    const Result result = solve(problem, {mark, way * 10});
    ASSERT_TRUE(result.ok()) << draw << result.message;
    std::vector<double> found;
    found.reserve(result.events.size());
    for (const auto& event : result.events) {
      found.push_back(event.state.t);
    }
    EXPECT_THAT(found, testing::UnorderedPointwise(
                           testing::DoubleNear(1e-11),
                           std::vector{centre - half_width, centre + half_width, due}))
        << draw;
  }
}

TEST(CloseEvents, ARootOnABreakpointAtZeroIsReportedOnce) {
  for (const double length : {0.5, 0.7, 10.0}) {
    Problem problem = scalar(0, [](double /*t*/, double /*y*/) { return 1.0; });
    problem.t0 = -length;
    problem.breakpoints = {0};
    problem.events = {[=](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0] - length; },
                      {Crossing::either}};
    EXPECT_EQ(solve(problem, {1}).events.size(), 1U) << length;
  }
}

// The voltage falls from 3.5 to 1.6 when the current jumps at t = 10.
TEST(InducedEvents, ACutOffThatABreakpointPassesEndsTheRun) {
  Problem cell{.y0 = {0, 3.6}, .yp0 = {1, -0.01}, .breakpoints = {10}};
  cell.residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    const double current = t < 10 ? 1 : 20;
    r[0] = yp[0] - current;
    r[1] = y[1] - (3.7 - 0.1 * current - 0.01 * y[0]);
  };
  cell.events = {[](double, ConstVector y, ConstVector, Vector g) { g[0] = y[1] - 2.5; },
                 {Crossing::falling},
                 true};
  const Result result = solve(cell, {100});
  EXPECT_EQ(result.status, Status::event);
  EXPECT_NEAR(result.last.t, 10, 1e-13);
  EXPECT_NEAR(result.last.y[1], 1.6, 1e-8);
}

// y' = -y from 1. At t = p a dose of 10 passes the alarm at 5, whose jump halves y.
Problem dose_and_alarm() {
  Problem problem = scalar(1, [](double /*t*/, double y) { return -y; });
  problem.parameters = {1};
  problem.events = {[](double t, ConstVector y, ConstVector /*yp*/, ConstVector p, Vector g) {
                      g[0] = t - p[0];
                      g[1] = y[0] - 5;
                    },
                    {Crossing::rising, Crossing::rising}};
  problem.events.jumps = {
      adding(10), {[](double, ConstVector y, ConstVector, Vector after) { after[0] = y[0] / 2; }}};
  return problem;
}

TEST(InducedEvents, MakeTheirJumpsWithSensitivitiesAndAcrossACheckpoint) {
  Problem problem = dose_and_alarm();
  problem.sensitivities = {Direction{.y0 = {{0, 1}}}};
  Solver solver(problem, {.rtol = 1e-9, .atol = 1e-9});
  ASSERT_EQ(solver.advance_to(2), Status::event);
  ASSERT_EQ(solver.advance_to(2), Status::event);
  EXPECT_THAT(solver.crossed(), ElementsAre(0, 1));
  EXPECT_NEAR(solver.state().sensitivities[0].y[0], std::exp(-1), 1e-6);

  ASSERT_EQ(solver.advance_to(solver.state().t), Status::ok);
  Solver resumed(problem);
  ASSERT_EQ(resumed.restore(solver.checkpoint()), Status::ok);
  ASSERT_EQ(resumed.advance_to(2), Status::ok);
  EXPECT_NEAR(resumed.state().y[0], std::exp(-2) / 2 + 5 * std::exp(-1), 1e-7);
  EXPECT_NEAR(resumed.state().sensitivities[0].y[0], std::exp(-2) / 2, 1e-6);
}

// y(2) = (exp(-p) + 10) exp(p - 2) / 2.
TEST(InducedEvents, ShareTheMovingTimeOfTheirCause) {
  Problem problem = dose_and_alarm();
  const Options options{.rtol = 1e-9, .atol = 1e-9};
  const Objective last{
      .at_the_end = {1, [](double, ConstVector y, ConstVector, Vector f) { f[0] = y[0]; }}};
  const auto adjoint = [&] {
    return gradient(problem, 2, {last}, options).gradients.at(0).parameters.at(0);
  };
  problem.sensitivities = each_parameter(1);
  const Result result = solve(problem, {2}, options);
  ASSERT_EQ(result.events.size(), 2U);
  EXPECT_NEAR(result.events[1].state.sensitivities[0].t, 1, 1e-8);
  EXPECT_NEAR(result.last.sensitivities[0].y[0], 5 * std::exp(-1), 1e-7);
  EXPECT_NEAR(adjoint(), 5 * std::exp(-1), 1e-7);

  problem.events.terminal_functions = {1};
  EXPECT_NEAR(solve(problem, {2}, options).last.sensitivities[0].y[0], -std::exp(-1), 1e-7);
  EXPECT_NEAR(adjoint(), -std::exp(-1), 1e-7);
}

// The user raises the current by a restart, at an output that is no event.
TEST(InducedEvents, FollowARestartOnlyIfThatGoesOnFromThePresentTime) {
  Problem problem = slow_decay();
  problem.parameters = {0};
  problem.events = {
      [](double, ConstVector y, ConstVector, ConstVector p, Vector g) { g[0] = y[0] - p[0] - 0.5; },
      {Crossing::falling}};
  Solver solver(problem);
  ASSERT_EQ(solver.advance_to(1), Status::ok);
  State state = solver.state();
  Solver unrelated = solver;
  ASSERT_EQ(solver.restart(state, {2}), Status::ok);
  EXPECT_EQ(solver.advance_to(2), Status::event);
  EXPECT_EQ(solver.state().t, 1);
  EXPECT_EQ(solver.advance_to(2), Status::ok);

  state.t = 0.5;
  ASSERT_EQ(unrelated.restart(state, {2}), Status::ok);
  EXPECT_EQ(unrelated.advance_to(2), Status::ok);
}

// The second function is switched off by the mode, and the third is clamped.
TEST(InducedEvents, AJumpOntoZeroIsNone) {
  Problem problem = scalar(0, [](double /*t*/, double /*y*/) { return 0.0; });
  problem.events = {[](double t, ConstVector y, ConstVector /*yp*/, Vector g) {
                      g[0] = t - 1;
                      g[1] = (1 - y[0]) * (5 - t);
                      g[2] = y[0] - 1;
                    },
                    std::vector(3, Crossing::either)};
  problem.events.jumps = {adding(1), {}, {}};
  EXPECT_EQ(solve(problem, {2}).events.size(), 1U);
}

TEST(InducedEvents, ThatUndoEachOtherFireOnceInAnInstant) {
  Problem problem = scalar(0, [](double /*t*/, double /*y*/) { return 0.0; });
  problem.events = {[](double t, ConstVector y, ConstVector /*yp*/, Vector g) {
                      g[0] = t - 1;
                      g[1] = y[0] - 0.5;
                      g[2] = 0.5 - y[0];
                    },
                    std::vector(3, Crossing::rising)};
  problem.events.jumps = {adding(1), adding(-1), adding(1)};
  const Result result = solve(problem, {2});
  EXPECT_EQ(result.status, Status::ok);
  EXPECT_EQ(result.events.size(), 3U);
  EXPECT_EQ(result.last.y[0], 1);
}

TEST(TerminalFunctions, EndTheRunWhereOthersGoOn) {
  Problem problem = scalar(0, [](double /*t*/, double /*y*/) { return 1.0; });
  problem.events = {[](double t, ConstVector y, ConstVector /*yp*/, Vector g) {
                      g[0] = t - 1;
                      g[1] = y[0] - 5;
                    },
                    {Crossing::rising, Crossing::rising}};
  problem.events.jumps = {adding(2), {}};
  problem.events.terminal_functions = {1};
  const Result result = solve(problem, {10});
  EXPECT_EQ(result.status, Status::event);
  EXPECT_EQ(result.events.size(), 2U);
  EXPECT_NEAR(result.last.t, 3, 1e-9);

  problem.events.terminal_functions = {2};
  EXPECT_THAT(solve(problem, {10}).message, testing::HasSubstr("terminal_functions holds 2"));
}

// The bounces end at 9 times the time of the first.
TEST(Chattering, IsNoticedAcrossTheUsersRestarts) {
  Problem ball{.y0 = {1, 0}, .yp0 = {0, -2}, .initialization = Initialization{}};
  ball.residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] - y[1];
    r[1] = yp[1] + 2;
  };
  ball.events = {[](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0]; },
                 {Crossing::falling}};
  Solver solver(ball);
  while (solver.advance_to(20) == Status::event) {
    State state = solver.state();
    state.y[1] *= -0.8;
    solver.restart(state);
  }
  EXPECT_EQ(solver.advance_to(20), Status::stalled);
  EXPECT_NEAR(solver.state().t, 9, 1e-2);
  EXPECT_NEAR(solver.state().y[0], 0, 1e-9);
}

TEST(Chattering, IsNotSeenInAScheduleAfterALongWait) {
  Problem problem = scalar(0, [](double /*t*/, double /*y*/) { return 0.0; });
  const std::vector<double> due = {1, 1e6, 1e6 + 0.5, 1e6 + 1, 1e6 + 5};
  problem.events = {[&](double t, ConstVector y, ConstVector /*yp*/, Vector g) {
                      g[0] = t - due[static_cast<std::size_t>(std::lround(y[0]))];
                    },
                    {Crossing::rising}};
  problem.events.jumps = {adding(1)};
  const Result result = solve(problem, {1e6 + 2});
  EXPECT_EQ(result.status, Status::ok);
  EXPECT_EQ(result.last.y[0], 4);
}

TEST(Chattering, IsNoticedAcrossSingleSteps) {
  Solver solver(scalar(1, [](double /*t*/, double y) { return y > 0 ? -1.0 : 1.0; }));
  for (int calls = 0; calls < 30'000 && solver.step_towards(3) == Status::ok;) {
    ++calls;
  }
  EXPECT_EQ(solver.status(), Status::stalled);
  EXPECT_EQ(solver.diagnosis().trouble, Trouble::chattering);
}

}  // namespace
}  // namespace smoothdae::test::hybrid_test
