// Kinds of trouble for which only the C++ and C interfaces have an answer.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <stdexcept>
#include <thread>

#include "hard_inputs/problems.hpp"

namespace smoothdae::test::new_interfaces_test {
namespace {

using testing::HasSubstr;

TEST(HardInputs, DeclaredIndicesSolveThePendulum) {
  Problem problem = pendulum();
  problem.indices = {1, 1, 2, 2, 3};
  const Result result = solve(problem, {pendulum_period});
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.last.y[1], 0, 1e-4);
}

TEST(HardInputs, AStartNeedsNoOutputTime) {
  Problem problem = robertson();
  problem.t0 = 0.1;
  problem.y0 = {0.996, 3.6e-5, 1};
  problem.yp0 = {0, 0, 0};
  problem.initialization = {.unknowns = {Unknown::derivative, Unknown::derivative, Unknown::value}};
  const Solver solver(problem);
  ASSERT_EQ(solver.status(), Status::ok) << solver.message();
  EXPECT_NEAR(solver.state().y[2], 0.003964, 1e-12);
  EXPECT_NEAR(solver.state().yp[0], -0.04 * 0.996 + 1e4 * 3.6e-5 * 0.003964, 1e-8);
}

TEST(HardInputs, OneCallRestartsAModelThatAnEventHasChanged) {
  Solver solver({.residual =
                     [](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
                       r[0] = yp[0] - y[1];
                       r[1] = y[1] - p[0] * std::sin(t);
                     },
                 .y0 = {0, 0},
                 .yp0 = {0, 1},
                 .parameters = {1},
                 .initialization = Initialization{{Unknown::derivative, Unknown::value}}});
  double x = 0;
  for (int piece = 1; solver.state().t < 2 * std::numbers::pi; ++piece) {
    const double p = solver.parameters()[0];
    const double from = solver.state().t;
    const double to = std::min(0.3 * piece, 2 * std::numbers::pi);
    ASSERT_EQ(solver.advance_to(to), Status::ok) << solver.message();
    ASSERT_EQ(solver.restart(solver.state(), {-p}), Status::ok) << solver.message();
    EXPECT_NEAR(solver.state().y[1], -p * std::sin(to), 1e-9);
    x += p * (std::cos(from) - std::cos(to));
  }
  EXPECT_NEAR(solver.state().y[0], x, 1e-5);
}

TEST(HardInputs, ARootThatStaysZeroIsOneEvent) {
  Problem problem = scalar(0, [](double, double) { return 1.0; });
  problem.events = {
      [](double, ConstVector y, ConstVector, Vector g) { g[0] = std::max(0.0, 1 - y[0]); },
      {Crossing::either}};
  const Result result = solve(problem, {3});
  ASSERT_TRUE(result.ok()) << result.report();
  ASSERT_EQ(result.events.size(), 1U);
  EXPECT_NEAR(result.events[0].state.t, 1, 1e-9);
  EXPECT_EQ(result.last.t, 3);
}

TEST(HardInputs, ARestartClearsTheStopTime) {
  Solver solver(decay(), {.stop_time = 1.5});
  ASSERT_EQ(solver.advance_to(2), Status::stop_time);
  solver.restart(solver.state());
  EXPECT_EQ(solver.advance_to(2), Status::ok);
}

TEST(HardInputs, StatesStayNonNegativeWithSensitivitiesToo) {
  Problem problem = robertson();
  problem.parameters = {0.04, 1e4, 3e7};
  problem.residual = [](double, ConstVector y, ConstVector yp, ConstVector k, Vector r) {
    r[0] = yp[0] + k[0] * y[0] - k[1] * y[1] * y[2];
    r[1] = yp[1] - k[0] * y[0] + k[1] * y[1] * y[2] + k[2] * y[1] * y[1];
    r[2] = y[0] + y[1] + y[2] - 1;
  };
  problem.sensitivities = each_parameter(3);
  std::vector<double> times;
  for (int decade = 0; decade <= 11; ++decade) {
    times.push_back(0.4 * std::pow(10, decade));
  }
  const Result result =
      solve(problem, times, {.rtol = 1e-4, .atol = 1e-4, .non_negative = {0, 1, 2}});
  ASSERT_TRUE(result.ok()) << result.report();
  for (const State& output : result.outputs) {
    EXPECT_THAT(output.y, testing::Each(testing::Ge(0)));
  }
}

TEST(HardInputs, CopiesOfASolverInMidRunAgreeOnThreads) {
  Solver solver(robertson());
  solver.advance_to(1);
  std::vector<Solver> copies(8, solver);
  {
    std::vector<std::jthread> threads;
    threads.reserve(copies.size());
    for (Solver& copy : copies) {
      threads.emplace_back([&copy] { copy.advance_to(1e4); });
    }
  }
  ASSERT_EQ(solver.advance_to(1e4), Status::ok);
  for (const Solver& copy : copies) {
    EXPECT_EQ(copy.state(), solver.state());
  }
}

TEST(HardInputs, AnAlgebraicObjectiveHasItsSensitivity) {
  const Result result =
      solve({.residual =
                 [](double, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
                   r[0] = yp[0] + p[0] * y[0];
                   r[1] = y[1] - p[0] * y[0];
                 },
             .y0 = {1, 2},
             .yp0 = {-2, -4},
             .parameters = {2},
             .sensitivities = each_parameter(1)},
            {1});
  EXPECT_NEAR(result.last.sensitivities.at(0).y[1], -std::exp(-2), 1e-5);
}

TEST(HardInputs, SoHasAStateThatJumps) {
  constexpr double p = 0.7;
  Solver solver({.residual = [](double, ConstVector y, ConstVector yp, ConstVector k,
                                Vector r) { r[0] = yp[0] + k[0] * y[0]; },
                 .y0 = {1},
                 .yp0 = {-p},
                 .parameters = {p},
                 .initialization = Initialization{},
                 .sensitivities = each_parameter(1)});
  solver.advance_to(1);
  State state = solver.state();
  state.y[0] += 0.1;
  solver.restart(state);
  ASSERT_EQ(solver.advance_to(2), Status::ok);
  EXPECT_NEAR(solver.state().sensitivities[0].y[0], -2 * std::exp(-2 * p) - 0.1 * std::exp(-p),
              1e-5);
}

// ---- Breakpoints ----

Problem pulse(bool closed) {
  Problem problem = scalar(0, [=](double t, double) {
    const bool is_on = closed ? 20 <= t && t <= 20.1 : 20 < t && t < 20.1;
    return is_on ? 1e4 : 0;
  });
  problem.breakpoints = {20.1, 20};
  return problem;
}

Functions component(std::size_t j) {
  return {1, [=](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) { f[0] = y[j]; }};
}

TEST(HardInputs, AnAlgebraicObjectiveHasItsAdjointGradient) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    r[0] = yp[0] + p[0] * y[0];
    r[1] = y[1] - p[0] * y[0];
  };
  const GradientResult result =
      gradient({.residual = residual, .y0 = {1, 2}, .yp0 = {-2, -4}, .parameters = {2}}, 1,
               {{.at_the_end = component(1)}});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.gradients[0].parameters[0], -std::exp(-2), 1e-6);
}

TEST(HardInputs, SoHasAStateThatJumpsOnTheWayBack) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    r[0] = yp[0] + p[0] * y[0];
  };
  const auto at_one = [](double t, ConstVector /*y*/, ConstVector /*yp*/, Vector g) {
    g[0] = t - 1;
  };
  const auto add = [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector after) {
    after[0] = y[0] + 0.1;
  };
  Problem problem{.residual = residual, .y0 = {1}, .yp0 = {-0.7}, .parameters = {0.7}};
  problem.events = {.values = at_one, .crossings = {Crossing::rising}, .jumps = {{add}}};
  const GradientResult result = gradient(problem, 2, {{.at_the_end = component(0)}});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.gradients[0].parameters[0], -2 * std::exp(-1.4) - 0.1 * std::exp(-0.7), 1e-6);
}

TEST(Breakpoints, AShortPulseIsNotSteppedOverInEitherDirection) {
  for (const bool closed : {false, true}) {
    Problem problem = pulse(closed);
    const Result forwards = solve(problem, {20, 20.05, 30});
    ASSERT_TRUE(forwards.ok()) << forwards.report();
    EXPECT_EQ(forwards.outputs[0].y[0], 0);
    EXPECT_NEAR(forwards.outputs[1].y[0], 500, 1e-8);
    EXPECT_NEAR(forwards.last.y[0], 1000, 1e-8);
    EXPECT_EQ(forwards.statistics.rejected, 0);
    problem.t0 = 30;
    EXPECT_NEAR(solve(problem, {0}).last.y[0], -1000, 1e-8);
  }
}

TEST(Breakpoints, AreNoReturnsButKeepToTheStopTimeAndTheStepLimit) {
  Solver solver(pulse(false), {.stop_time = 20});
  EXPECT_EQ(solver.advance_to(30), Status::stop_time);
  EXPECT_EQ(solver.advance_to(30), Status::stop_time);
  EXPECT_EQ(solver.state().t, 20);
  solver.set_stop_time(std::nullopt);
  int visits = 0;
  while (solver.state().t < 30) {
    ASSERT_EQ(solver.step_towards(30), Status::ok);
    visits += solver.state().t == 20.1 ? 1 : 0;
  }
  EXPECT_EQ(visits, 1);
  EXPECT_NEAR(solver.state().y[0], 1000, 1e-8);
  const std::int64_t steps = solver.statistics().steps;
  EXPECT_EQ(solve(pulse(false), {30}, {.max_steps = steps - 1}).status, Status::too_many_steps);
}

// x' = z, and z is p from t = 1 on. Some of the breakpoints only round-off keeps apart.
TEST(Breakpoints, MakeAlgebraicVariablesAndSensitivitiesConsistentAgain) {
  const Problem problem{.residual =
                            [](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
                              r[0] = yp[0] - y[1];
                              r[1] = y[1] - (t > 1 ? p[0] : 0);
                            },
                        .y0 = {0, 0},
                        .yp0 = {0, 0},
                        .parameters = {3},
                        .sensitivities = each_parameter(1),
                        .breakpoints = {-5, 0, 1, 1, std::nextafter(1, 2), 1 + 1e-14, 3, 7}};
  const Result result = solve(problem, {3});
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.last.y[0], 6, 1e-9);
  EXPECT_NEAR(result.last.sensitivities[0].y[0], 2, 1e-8);
}

TEST(Breakpoints, MayCoincideWithAnEventThatJumps) {
  Problem problem = pulse(false);
  problem.events = {
      .values = [](double t, ConstVector, ConstVector, Vector g) { g[0] = t - 20; },
      .crossings = {Crossing::rising},
      .jumps = {{[](double, ConstVector y, ConstVector, Vector after) { after[0] = y[0] + 1; }}}};
  const Result result = solve(problem, {30});
  EXPECT_EQ(result.events.size(), 1U);
  EXPECT_NEAR(result.last.y[0], 1001, 1e-8);
}

// The solver finds the algebraic variables by giving each in turn a huge slope.
TEST(Breakpoints, AStopOrAnExceptionWhileTheUnknownsAreSoughtLeavesNoTrace) {
  for (const bool throws : {false, true}) {
    int calls_with_a_huge_slope = 0;
    const auto residual = [&](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
      r[0] = yp[0] + y[0];
      EXPECT_EQ(calls_with_a_huge_slope, 0);
      calls_with_a_huge_slope += std::abs(yp[0]) > 1e9 ? 1 : 0;
      if (calls_with_a_huge_slope > 0 && throws) {
        throw std::domain_error("too steep");
      }
      return calls_with_a_huge_slope > 0 ? Evaluation::stop : Evaluation::ok;
    };
    Solver solver({.residual = residual, .y0 = {1}, .yp0 = {-1}, .breakpoints = {0.5}});
    try {
      EXPECT_EQ(solver.advance_to(1), Status::stopped);
    } catch (const std::domain_error&) {  // NOLINT(bugprone-empty-catch): the test has injected it.
    }
    EXPECT_EQ(calls_with_a_huge_slope, 1);
    EXPECT_LT(std::abs(solver.state().yp[0]), 1);
  }
}

TEST(Breakpoints, BadOnesAreNamed) {
  Problem problem = pulse(false);
  problem.breakpoints.push_back(std::nan(""));
  EXPECT_THAT(solve(problem, {1}).message, HasSubstr("breakpoints[2] is nan"));
}

}  // namespace
}  // namespace smoothdae::test::new_interfaces_test
