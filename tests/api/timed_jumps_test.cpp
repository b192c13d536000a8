// Jumps at given times, with their derivatives, and records across discontinuities.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>
#include <vector>

#include "api/problems.hpp"
#include "smoothdae/gradient.hpp"

namespace smoothdae::test::timed_jumps_test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;
using Numbers = std::vector<double>;

Options tight() {
  return {.rtol = 1e-9, .atol = 1e-11};
}

// The amount x has x' = u - k x, and the algebraic z = x (1 + t). The parameters are k, a dose, and
// two lags. The infusion u is switched on at t = 2.
Problem body() {
  Problem problem{.y0 = {0, 0}, .yp0 = {0, 0}, .parameters = {0.7, 3, 0.25, 0}, .breakpoints = {2}};
  problem.residual = [](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    r[0] = yp[0] + p[0] * y[0] - (t > 2 ? 1 : 0);
    r[1] = y[1] - y[0] * (1 + t);
  };
  return problem;
}

Jump dose() {
  return {[](double /*t*/, ConstVector y, ConstVector /*yp*/, ConstVector p, Vector after) {
    after[0] = y[0] + p[1];
    after[1] = y[1];
  }};
}

// x <- x + z + x', which reads all that a restart has to find.
Jump feedback() {
  return {[](double /*t*/, ConstVector y, ConstVector yp, Vector after) {
    after[0] = y[0] + y[1] + yp[0];
    after[1] = y[1];
  }};
}

// x at t = 4, and its integral, with doses at even places of the list and feedback at odd ones. The
// jumps are in the order of time, and one that falls on the breakpoint comes after it.
Numbers closed_form(const Problem& problem, const Numbers& p) {
  double t = 0;
  double x = 0;
  double area = 0;
  const auto flow = [&](double until, double u) {
    const double excess = x - u / p[0];
    const double decay = std::exp(-p[0] * (until - t));
    area += u / p[0] * (until - t) + excess * (1 - decay) / p[0];
    x = u / p[0] + excess * decay;
    t = until;
  };
  bool infuses = false;
  const auto go_to = [&](double until, double nominal) {
    if (!infuses && nominal >= 2 - 1e-12) {
      flow(2, 0);
      infuses = true;
    }
    flow(until, infuses ? 1 : 0);
  };
  for (std::size_t i = 0; i < problem.jumps.size(); ++i) {
    const TimedJump& timed = problem.jumps[i];
    const auto at = [&](const Numbers& q) { return timed.t + (timed.lag ? q[*timed.lag] : 0); };
    go_to(at(p), at(problem.parameters));
    x += i % 2 == 0 ? p[1] : x * (1 + t) - p[0] * x + (infuses ? 1 : 0);
  }
  go_to(4, 4);
  return {x, area};
}

Numbers closed_form_gradient(const Problem& problem, std::size_t which) {
  Numbers gradient;
  for (std::size_t k = 0; k < problem.parameters.size(); ++k) {
    Numbers above = problem.parameters;
    Numbers below = problem.parameters;
    above[k] += 1e-5;
    below[k] -= 1e-5;
    gradient.push_back((closed_form(problem, above)[which] - closed_form(problem, below)[which]) /
                       2e-5);
  }
  return gradient;
}

void expect_the_closed_form(Problem problem) {
  const Functions amount{1, [](double, ConstVector y, ConstVector, Vector f) { f[0] = y[0]; }};
  const auto adjoint =
      gradient(problem, 4, {{.at_the_end = amount}, {.integrand = amount}}, tight());
  ASSERT_TRUE(adjoint.ok()) << adjoint.message;
  problem.sensitivities = each_parameter(4);
  problem.quadratures = amount;
  const Result result = solve(problem, {4}, tight());
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_THAT((Numbers{result.last.y[0], result.last.quadratures[0]}),
              Pointwise(DoubleNear(1e-6), closed_form(problem, problem.parameters)));
  for (const std::size_t which : {0U, 1U}) {
    Numbers forward;
    for (const Sensitivity& each : result.last.sensitivities) {
      forward.push_back(which == 0 ? each.y[0] : each.quadratures[0]);
    }
    const Numbers expected = closed_form_gradient(problem, which);
    EXPECT_THAT(forward, Pointwise(DoubleNear(1e-4), expected)) << which;
    EXPECT_THAT(adjoint.gradients[which].parameters, Pointwise(DoubleNear(1e-4), expected))
        << which;
  }
}

Problem with_jumps(std::vector<TimedJump> jumps) {
  Problem problem = body();
  problem.jumps = std::move(jumps);
  for (std::size_t i = 0; i < problem.jumps.size(); ++i) {
    problem.jumps[i].jump = i % 2 == 0 ? dose() : feedback();
  }
  return problem;
}

TEST(TimedJumps, HaveDerivativesInTheirTimesAndSizes) {
  expect_the_closed_form(
      with_jumps({{0}, {.t = 1, .lag = 2}, {.t = 2.5, .lag = 2}, {.t = 3, .lag = 3}}));
}

TEST(TimedJumps, EachHasItsOwnTimeWithinOneInstant) {
  expect_the_closed_form(with_jumps({{.t = 0, .lag = 3}, {.t = -0.25, .lag = 2}}));
  expect_the_closed_form(with_jumps({{.t = 0.75, .lag = 2}, {.t = 1, .lag = 3}, {1}}));
  expect_the_closed_form(with_jumps({{1}, {.t = 1.75, .lag = 2}, {.t = 2, .lag = 3}}));
}

TEST(TimedJumps, ComeAfterTheOutputsAndObservationsOfTheirInstant) {
  for (const double sign : {1.0, -1.0}) {
    for (const auto& [jump_at, output] :
         {std::pair(0.3, 0.1 + 0.2), std::pair(0.1 + 0.2, 0.3), std::pair(0.0, 0.0)}) {
      Problem problem = scalar(1, [](double, double) { return 0.0; });
      problem.parameters = {0, 3};
      const auto triple = [](double, ConstVector y, ConstVector, ConstVector p, Vector after) {
        after[0] = p[1] * y[0];
      };
      problem.jumps = {{sign * jump_at, {triple}}, {sign * 1, {triple}}};
      const Result result = solve(problem, {sign * output, sign * 0.31, sign * 1});
      ASSERT_TRUE(result.ok()) << result.message;
      EXPECT_EQ(result.outputs[0].y[0], 1);
      EXPECT_EQ(result.outputs[1].y[0], 3);
      EXPECT_EQ(result.outputs[2].y[0], 3);

      const Functions value{1, [](double, ConstVector y, ConstVector, Vector f) { f[0] = y[0]; }};
      const auto seen = gradient(problem, sign * 2,
                                 {{.observations = {{sign * output, value}, {sign * 1, value}}}});
      EXPECT_NEAR(seen.gradients.at(0).value, 4, 1e-12);
      EXPECT_NEAR(seen.gradients.at(0).parameters[1], 1, 1e-6);
    }
  }
}

// The draw decides how the solver is called. The events are added to the count.
void go_through_a_crowd(Solver& solver, double t_out, int draw, std::ptrdiff_t& events) {
  const double way = std::copysign(1.0, t_out);
  for (int calls = 0; solver.state().t * way < t_out * way; ++calls) {
    const double before = solver.state().t;
    const Status status = draw % 3 == 0 ? solver.step_towards(t_out) : solver.advance_to(t_out);
    ASSERT_TRUE(status <= Status::event && calls < 500) << draw << solver.message();
    ASSERT_GE(way * (solver.state().t - before), 0) << draw;
    events += status == Status::event ? 2 - std::ranges::count(solver.crossed(), 0) : 0;
    if (status == Status::stop_time) {
      draw % 5 < 2 ? solver.restart(solver.state()) : solver.set_stop_time(std::nullopt);
    }
  }
}

// A breakpoint, two doses, an event, an output and a stop time fall within round-off of each other,
// or just beyond it. At each return near them the user may restart.
TEST(TimedJumps, NothingIsLostOrRepeatedInACrowdOfTimes) {
  std::mt19937 random(3);  // NOLINT(*-random-generator-seed, cert-msc*)
  for (int draw = 0; draw < 2000; ++draw) {
    const double way = draw % 2 == 0 ? 1 : -1;
    const auto near = [&] {
      const int reach = random() % 2 == 0 ? 4 : 200;
      return way * 0.3 * (1 + 0x1p-52 * std::uniform_int_distribution(-reach, reach)(random));
    };
    Problem problem{.y0 = {0, 0}, .yp0 = {0, 0}, .breakpoints = {near()}};
    problem.residual = [way, on = problem.breakpoints[0]](double t, ConstVector y, ConstVector yp,
                                                          Vector r) {
      r[0] = yp[0];
      r[1] = y[1] - (way * (t - on) > 0 ? 1 : 0);
    };
    const Jump count{[](double, ConstVector y, ConstVector, Vector after) {
      after[0] = y[0] + 1;
      after[1] = y[1];
    }};
    problem.jumps = {{near(), count}, {near(), count}};
    problem.events = {[due = near()](double t, ConstVector y, ConstVector, Vector g) {
                        g[0] = t - due;
                        g[1] = y[1] - 0.5;
                      },
                      {Crossing::either, Crossing::either}};
    problem.events.jumps = {count, {}};
    Solver solver(problem, {.stop_time = near()});
    std::ptrdiff_t events = 0;
    for (const double t_out : {near(), way}) {
      ASSERT_NO_FATAL_FAILURE(go_through_a_crowd(solver, t_out, draw, events));
    }
    EXPECT_EQ(events, 2) << draw;
    EXPECT_THAT(solver.state().y, Pointwise(DoubleNear(1e-9), Numbers{3, 1})) << draw;
  }
}

// The first dose passes the alarm, so the run returns between the two jumps of one instant.
TEST(TimedJumps, AreMadeOnceAcrossACheckpointOrARestart) {
  Problem problem = body();
  problem.jumps = {{1, dose()}, {1, dose()}};
  problem.initialization.emplace();
  problem.events = {[](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0] - 1; },
                    {Crossing::rising}};
  Solver solver(problem, tight());
  ASSERT_EQ(solver.advance_to(1), Status::ok);
  Solver started_there(problem, tight());
  started_there.restart(solver.state());
  ASSERT_EQ(started_there.advance_to(2), Status::event);
  ASSERT_EQ(solver.advance_to(2), Status::event);
  EXPECT_NEAR(solver.state().y[1], 6, 1e-9);

  Solver restored(problem);
  ASSERT_EQ(restored.restore(solver.checkpoint()), Status::ok);
  Solver restarted = solver;
  ASSERT_EQ(restarted.restart(solver.state()), Status::ok);
  for (Solver* each : {&solver, &started_there, &restored, &restarted}) {
    EXPECT_EQ(each->advance_to(2), Status::ok);
    EXPECT_NEAR(each->state().y[0], 6 * std::exp(-0.7), 1e-7);
  }
  EXPECT_EQ(restored.state().y, solver.state().y);
  EXPECT_EQ(Solver(body()).restore(solver.checkpoint()), Status::invalid_input);
}

TEST(TimedJumps, MoveWithTheParametersOfARestart) {
  const Problem problem = with_jumps({{.t = 0, .lag = 2}});
  Solver solver(problem, tight());
  const Numbers p = {0.7, 3, 1.5, 0};
  ASSERT_EQ(solver.restart(solver.state(), p), Status::ok);
  ASSERT_EQ(solver.advance_to(4), Status::ok);
  EXPECT_NEAR(solver.state().y[0], closed_form(problem, p)[0], 1e-7);
  solver.restart(solver.state(), {0.7, 3, HUGE_VAL, 0});
  EXPECT_THAT(solver.message(), HasSubstr("the time of jumps[0] is inf"));
}

TEST(TimedJumps, BadOnesAreNamed) {
  const auto complaint = [](TimedJump timed) {
    Problem problem = body();
    problem.jumps = {{1, dose()}, std::move(timed)};
    return solve(problem, {4}).message;
  };
  EXPECT_THAT(complaint({1}), HasSubstr("jumps[1] has no values"));
  EXPECT_THAT(complaint({1, dose(), 4}), HasSubstr("jumps[1].lag is 4"));
  EXPECT_THAT(complaint({std::nan(""), dose()}), HasSubstr("jumps[1] is nan"));
  EXPECT_THAT(complaint({1, {[](double, ConstVector, ConstVector, Vector /*after*/) {}}}),
              HasSubstr("jumps[1] could not be evaluated"));
}

// An event halves x whenever it has fallen to 2.5, so there are pieces of all three kinds.
TEST(Replay, ReachesAcrossBreakpointsAndJumps) {
  Problem problem = with_jumps({{0}, {.t = 1, .lag = 2}, {.t = 2.5, .lag = 2}});
  problem.events = {[](double, ConstVector y, ConstVector, Vector g) { g[0] = y[0] - 2.5; },
                    {Crossing::falling}};
  problem.events.jumps = {{[](double, ConstVector y, ConstVector, Vector after) {
    after[0] = y[0] / 2;
    after[1] = y[1];
  }}};
  const Result base = solve(problem, {4}, {.record = true});
  ASSERT_TRUE(base.ok()) << base.message;
  EXPECT_EQ(base.events.size(), 1U);
  EXPECT_EQ(base.record.steps(), base.statistics.steps);
  EXPECT_EQ(solve(problem, {4}, {.replay = base.record}).last.y, base.last.y);

  Problem sensitive = problem;
  sensitive.sensitivities = each_parameter(3);
  const Result exact = solve(sensitive, {4}, tight());
  for (std::size_t k = 0; k < 3; ++k) {
    Problem moved = problem;
    moved.parameters[k] += 1e-8;
    const Result replayed = solve(moved, {4}, {.replay = base.record});
    ASSERT_TRUE(replayed.ok()) << replayed.message;
    EXPECT_NEAR((replayed.last.y[0] - base.last.y[0]) / 1e-8, exact.last.sensitivities[k].y[0],
                1e-4);
  }
}

}  // namespace
}  // namespace smoothdae::test::timed_jumps_test
