// The Solver class: stepping, stop times, restarts, copies.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <thread>
#include <vector>

#include "api/problems.hpp"
#include "smoothdae/autodiff.hpp"

namespace smoothdae::test::solver_test {
namespace {

TEST(Solver, StepsOneAtATimeToTheSameAnswerAsSolve) {
  Solver solver(circle());
  std::int64_t calls = 0;
  while (solver.state().t < 4) {
    const double before = solver.state().t;
    ASSERT_EQ(solver.step_towards(4), Status::ok);
    ++calls;
    const double middle = (before + solver.state().t) / 2;
    EXPECT_NEAR(solver.interpolate(middle).value().y[1], std::sin(middle), 1e-4);
    EXPECT_TRUE(solver.interpolate(before).has_value());
  }
  const Result whole = solve(circle(), {4});
  EXPECT_EQ(solver.state(), whole.last);
  EXPECT_EQ(solver.statistics(), whole.statistics);
  EXPECT_EQ(calls, whole.statistics.steps);
}

TEST(Solver, InterpolatesOnlyWithinTheLastStep) {
  Solver solver(decay());
  EXPECT_EQ(solver.interpolate(0), solver.state());
  EXPECT_FALSE(solver.interpolate(0.1).has_value());
  solver.advance_to(1);
  EXPECT_EQ(solver.interpolate(1), solver.state());
  EXPECT_FALSE(solver.interpolate(0.1).has_value());
  EXPECT_FALSE(solver.interpolate(2).has_value());
  EXPECT_FALSE(solver.interpolate(std::nan("")).has_value());
}

TEST(Solver, FurtherOutputTimesChangeNothing) {
  std::vector<double> many;
  for (int i = 100; i <= 500; ++i) {
    many.push_back(i / 100.0);
  }
  const Result dense = solve(circle(), many);
  const Result sparse = solve(circle(), {1, 5});
  EXPECT_EQ(dense.last, sparse.last);
  EXPECT_EQ(dense.statistics, sparse.statistics);
}

TEST(Solver, NeverEvaluatesBeyondTheStopTime) {
  for (const double stop : {0.7, -0.7}) {
    double farthest = 0;
    Solver solver(scalar(1,
                         [&](double t, double y) {
                           farthest = std::max(farthest, std::abs(t));
                           return -y;
                         }),
                  {.stop_time = stop});
    EXPECT_EQ(solver.advance_to(2 * stop), Status::stop_time);
    EXPECT_EQ(solver.advance_to(2 * stop), Status::stop_time);
    EXPECT_EQ(solver.state().t, stop);
    EXPECT_EQ(farthest, std::nextafter(0.7, 0));

    ASSERT_EQ(solver.set_options({.stop_time = 2 * stop}), Status::ok);
    EXPECT_EQ(solver.advance_to(2 * stop), Status::ok);
    EXPECT_NEAR(solver.state().y[0], std::exp(-2 * stop), 1e-4);
  }
}

TEST(Solver, HonoursTheFirstStepTheLargestStepAndTheHighestOrder) {
  Solver solver(decay(), {.first_step = 1e-5, .max_step = 0.01, .max_order = 3});
  solver.step_towards(-1);
  EXPECT_EQ(solver.last_step(), -1e-5);
  int highest = 0;
  double longest = 0;
  while (solver.state().t > -1 && solver.step_towards(-1) == Status::ok) {
    highest = std::max(highest, solver.last_order());
    longest = std::max(longest, -solver.last_step());
  }
  EXPECT_EQ(highest, 3);
  EXPECT_EQ(longest, 0.01);
}

TEST(Solver, AnswersTimesThatOnlyRoundOffSeparates) {
  Problem problem = scalar(0, [](double /*t*/, double /*y*/) { return 1.0; });
  problem.t0 = 17996;
  const double next = std::nextafter(problem.t0, 1e9);
  for (const auto stop : {std::optional<double>(), std::optional(next)}) {
    const Result result = solve(problem, {next, next}, {.stop_time = stop});
    ASSERT_TRUE(result.ok()) << result.report();
    EXPECT_NEAR(result.last.y[0], next - problem.t0, 1e-20);
  }
}

TEST(Solver, ARestartIsAFreshRunWithoutTheStopTime) {
  Solver solver(circle(), {.stop_time = 1});
  solver.advance_to(1);
  const Problem start = circle();
  ASSERT_EQ(solver.restart({0, start.y0, start.yp0}), Status::ok);
  EXPECT_EQ(solver.advance_to(-3), Status::ok);
  const Result fresh = solve(circle(), {-3});
  EXPECT_EQ(solver.state(), fresh.last);
  EXPECT_EQ(solver.statistics(), fresh.statistics);
}

TEST(Solver, OptionsMayChangeInMidRun) {
  Solver solver(circle(), {.rtol = 1e-9, .atol = 1e-9});
  double t = 0;
  for (const int max_order : {2, 5, 3, 5}) {
    for (const std::string_view name : Controller::names()) {
      Options options = solver.options();
      options.controller = Controller::named(name).value();
      options.max_order = max_order;
      ASSERT_EQ(solver.set_options(options), Status::ok);
      ASSERT_EQ(solver.advance_to(t += 0.25), Status::ok);
      EXPECT_LE(solver.last_order(), max_order);
    }
  }
  EXPECT_NEAR(solver.state().y[0], std::cos(t), 1e-5);
}

TEST(Solver, CopiesContinueBitForBitOnThreads) {
  Solver original(chain(12));
  original.advance_to(1);
  std::vector<Solver> copies(8, original);
  copies[0] = original;
  original.advance_to(9);

  std::vector<std::thread> threads;
  threads.reserve(copies.size());
  for (Solver& copy : copies) {
    threads.emplace_back([&copy] { copy.advance_to(9); });
  }
  for (std::thread& thread : threads) {
    thread.join();
  }
  for (const Solver& copy : copies) {
    EXPECT_EQ(copy.state(), original.state());
    EXPECT_EQ(copy.statistics(), original.statistics());
  }
}

// y' = -p y, with the derived quantity p y.
TEST(Solver, InterpolatesOnManyThreadsAtOnce) {
  const auto f = [](double /*t*/, auto y, auto p, auto slope) { slope[0] = -p[0] * y[0]; };
  const auto rate = [](double /*t*/, auto y, auto /*yp*/, auto p, auto r) { r[0] = p[0] * y[0]; };
  for (const Functions& derived : {Functions{1, rate}, functions_of(1, rate)}) {
    Solver solver({.explicit_form = ExplicitForm{f},
                   .y0 = {1},
                   .parameters = {1},
                   .sensitivities = each_parameter(1),
                   .quadratures = derived,
                   .derived = derived});
    solver.advance_to(0.5);
    solver.step_towards(1);
    const Bytes before = solver.checkpoint();
    const auto interpolate_often = [&solver](double share) {
      const double t = solver.state().t - share * solver.last_step();
      const State first = *solver.interpolate(t);
      EXPECT_NEAR(first.sensitivities[0].derived[0], (1 - t) * std::exp(-t), 1e-4);
      for (int i = 0; i < 2000; ++i) {
        ASSERT_EQ(solver.interpolate(t), first);
      }
    };
    std::thread other(interpolate_often, 0.25);
    interpolate_often(0.75);
    other.join();
    EXPECT_EQ(solver.checkpoint(), before);
  }
}

TEST(Result, ReportsTheOutcomeAndTheCounts) {
  const Result result = solve(decay(), {1});
  EXPECT_THAT(
      result.report(),
      testing::StartsWith("reached t = 1\n" + std::to_string(result.statistics.steps) + " steps"));
  EXPECT_THAT(solve(decay(), {1}, {.max_steps = 1}).report(),
              testing::StartsWith("too_many_steps: at t = "));
}

}  // namespace
}  // namespace smoothdae::test::solver_test
