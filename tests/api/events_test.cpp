#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "api/problems.hpp"

namespace smoothdae::test::events_test {
namespace {

using std::numbers::pi;
using testing::ElementsAre;

// y = t, with one event function of it.
template <class Function>
Problem clock_with(Function function) {
  Problem problem = scalar(0, [](double /*t*/, double /*y*/) { return 1.0; });
  problem.events = {
      [=](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector g) { g[0] = function(y[0]); },
      {Crossing::either}};
  return problem;
}

Problem circle_with(Crossing of_the_sine) {
  Problem problem = circle();
  problem.events = {[](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector g) {
                      g[0] = y[0];
                      g[1] = y[1];
                    },
                    {Crossing::either, of_the_sine}};
  return problem;
}

// The sine is zero at the start, which is no event.
TEST(Events, ComeInOrderWithTheirDirectionsAndChangeNoStep) {
  for (const int sign : {1, -1}) {
    const Options options{.rtol = 1e-10, .atol = 1e-10};
    const Result result = solve(circle_with(Crossing::either), {7.0 * sign}, options);
    const std::vector<std::vector<int>> expected = {{-1, 0}, {0, -sign}, {1, 0}, {0, sign}};
    ASSERT_EQ(result.events.size(), 4U);
    for (std::size_t i = 0; i < 4; ++i) {
      const auto& [state, crossed] = result.events[i];
      EXPECT_NEAR(state.t, sign * static_cast<double>(i + 1) * pi / 2, 1e-8);
      EXPECT_EQ(crossed, expected[i]);
      EXPECT_THAT(crossed[i % 2] * state.y[i % 2],
                  testing::AllOf(testing::Ge(0), testing::Lt(1e-12)));
    }
    EXPECT_EQ(result.last, solve(circle(), {7.0 * sign}, options).last);
    // Each step is sampled at its end and once inside.
    EXPECT_LT(result.statistics.event_evaluations, 2 * result.statistics.steps + 4L * 12);
  }
}

TEST(Events, OnlyTheCrossingsAskedForCountAndATerminalOneEndsTheRun) {
  Problem problem = circle_with(Crossing::rising);
  EXPECT_EQ(solve(problem, {7}).events.size(), 3U);
  problem.events.terminal = true;
  const Result result = solve(problem, {1, 7});
  EXPECT_EQ(result.status, Status::event);
  EXPECT_TRUE(result.ok());
  EXPECT_EQ(result.outputs.size(), 1U);
  EXPECT_NEAR(result.last.t, pi / 2, 1e-5);
}

TEST(Events, SeveralInOneStepComeOneByOneAndCoincidentOnesTogether) {
  Problem problem = clock_with([](double y) { return y; });
  problem.events = {[](double t, ConstVector /*y*/, ConstVector /*yp*/, Vector g) {
                      g[0] = t - 0.7;
                      g[1] = 0.2 - t;
                      g[2] = std::pow(t - 0.7, 3);
                    },
                    std::vector(3, Crossing::either)};
  const Result result = solve(problem, {1}, {.first_step = 2});
  ASSERT_EQ(result.events.size(), 2U);
  EXPECT_EQ(result.statistics.steps, 1);
  EXPECT_NEAR(result.events[0].state.t, 0.2, 1e-12);
  EXPECT_THAT(result.events[0].crossed, ElementsAre(0, -1, 0));
  EXPECT_THAT(result.events[1].crossed, ElementsAre(1, 0, 1));
}

TEST(Events, AFunctionThatStaysZeroOrJumpsHasOneEventWhereItArrives) {
  const Result flat = solve(clock_with([](double y) { return std::max(0.0, 1 - y); }), {50});
  const Result jump = solve(clock_with([](double y) { return y < 1 ? -1e-9 : 5; }), {50});
  for (const Result& result : {flat, jump}) {
    EXPECT_EQ(result.status, Status::ok);
    ASSERT_EQ(result.events.size(), 1U);
    EXPECT_NEAR(result.events[0].state.t, 1, 1e-12);
    EXPECT_LT(result.statistics.event_evaluations, 300);
  }
}

TEST(Events, ReturnsComeInTheOrderOfTheirTimes) {
  Solver solver(clock_with([](double y) { return y - 0.95; }), {.stop_time = 1.45});
  std::vector<Status> statuses;
  std::vector<double> times;
  for (const double t : {0.9, 1.0, 1.0, 1.4, 1.5}) {
    statuses.push_back(solver.advance_to(t));
    times.push_back(solver.state().t);
  }
  EXPECT_THAT(statuses,
              ElementsAre(Status::ok, Status::event, Status::ok, Status::ok, Status::stop_time));
  EXPECT_THAT(times, testing::Pointwise(testing::DoubleNear(1e-12), {0.9, 0.95, 1.0, 1.4, 1.45}));
}

// x' = z, 0 = z - p sin t, and p changes its sign at each multiple of 0.3.
TEST(Events, OneCallRestartsAfterTheModelHasChanged) {
  Solver solver({.residual =
                     [](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
                       r[0] = yp[0] - y[1];
                       r[1] = y[1] - p[0] * std::sin(t);
                     },
                 .y0 = {0, 0},
                 .yp0 = {0, 0},
                 .parameters = {1, 0.3},
                 .initialization = Initialization{{Unknown::derivative, Unknown::value}},
                 .events = {[](double t, ConstVector /*y*/, ConstVector /*yp*/, ConstVector p,
                               Vector g) { g[0] = t - p[1]; },
                            {Crossing::rising}}},
                {.rtol = 1e-9});
  double p = 1;
  double exact = 0;
  double last = 0;
  while (solver.advance_to(2 * pi) == Status::event) {
    const double t = solver.state().t;
    exact += p * (std::cos(last) - std::cos(t));
    last = t;
    p = -p;
    ASSERT_EQ(solver.restart(solver.state(), {p, t + 0.3}), Status::ok);
    EXPECT_NEAR(solver.state().y[1], p * std::sin(t), 1e-10);
  }
  EXPECT_NEAR(last, 6, 1e-9);
  EXPECT_NEAR(solver.state().y[0], exact + p * (std::cos(last) - 1), 1e-6);
  EXPECT_EQ(solver.restart(solver.state(), {1}), Status::invalid_input);
}

TEST(Events, AFunctionThatCannotBeEvaluatedEndsTheRun) {
  EXPECT_EQ(solve(clock_with([](double y) { return std::sqrt(1 - y) + 1; }), {2}).status,
            Status::non_finite);
  Problem incomplete = clock_with([](double y) { return y; });
  incomplete.events.crossings.clear();
  EXPECT_EQ(solve(incomplete, {1}).status, Status::invalid_input);
}

}  // namespace
}  // namespace smoothdae::test::events_test
