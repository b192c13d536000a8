// Recording the decisions of a run, and repeating them at the same and at other parameters.
#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numbers>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "api/problems.hpp"
#include "smoothdae/smoothdae.h"

namespace smoothdae::test::replay_test {
namespace {

using std::numbers::pi;
using testing::HasSubstr;

// y = (cos w t, sin w t, cos w t sin w t), with the parameter w.
Problem rotation(double w) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    r[0] = yp[0] + p[0] * y[1];
    r[1] = yp[1] - p[0] * y[0];
    r[2] = y[2] - y[0] * y[1];
  };
  return {.residual = residual, .y0 = {1, 0, 0}, .yp0 = {0, w, w}, .parameters = {w}};
}

// y = 1 / (1 + k t).
Problem recombination(double k) {
  return scalar(1, [k](double /*t*/, double y) { return -k * y * y; });
}

// y = (sin t, cos t, -sin t), of index 3.
Problem differentiator() {
  const auto residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = y[0] - std::sin(t);
    r[1] = yp[0] - y[1];
    r[2] = yp[1] - y[2];
  };
  return {.residual = residual, .y0 = {0, 1, 0}, .yp0 = {1, 0, -1}, .indices = {1, 2, 3}};
}

// The problem, with a residual that also asks `guard` about each time.
template <class Guard>
Problem guarded(Problem problem, Guard guard) {
  problem.residual = [=, inner = problem.residual](double t, ConstVector y, ConstVector yp,
                                                   ConstVector p, Vector r) {
    inner(t, y, yp, p, r);
    return guard(t);
  };
  return problem;
}

Problem with_zeros_of_the_cosine(Problem problem, bool terminal) {
  const auto cosine = [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector g) {
    g[0] = y[0];
  };
  problem.events = {cosine, {Crossing::either}, terminal};
  return problem;
}

// The options that replay a run of this problem.
Options replay_of(const Problem& problem, const std::vector<double>& times, Options options = {}) {
  options.record = true;
  const Result recorded = solve(problem, times, options);
  EXPECT_TRUE(recorded.ok()) << recorded.report();
  options.record = false;
  options.replay = recorded.record;
  return options;
}

// Returns the counts of the recorded run.
Statistics expect_exact_replay(const Problem& problem, const std::vector<double>& times,
                               const Options& options = {}) {
  const Result plain = solve(problem, times, options);
  const Result replayed = solve(problem, times, replay_of(problem, times, options));
  EXPECT_EQ(replayed.status, Status::ok) << replayed.report();
  EXPECT_EQ(replayed.outputs, plain.outputs);
  EXPECT_EQ(replayed.statistics.steps, plain.statistics.steps);
  EXPECT_EQ(replayed.statistics.rejected, 0);
  EXPECT_LE(replayed.statistics.residuals, plain.statistics.residuals);
  EXPECT_GT(replayed.replay_error, 0);
  EXPECT_LE(replayed.replay_error, 1);
  return plain.statistics;
}

// The largest sixth difference of f over 20 points spaced by 1e-4 from 1.
template <class Function>
double roughness(Function f) {
  std::vector<double> values(20);
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = f(1 + 1e-4 * static_cast<double>(i));
  }
  for (int order = 0; order < 6; ++order) {
    for (std::size_t i = 0; i + 1 < values.size(); ++i) {
      values[i] = values[i + 1] - values[i];
    }
    values.pop_back();
  }
  return std::max(std::ranges::max(values), -std::ranges::min(values));
}

TEST(Record, IsKeptOnlyOnRequestAndChangesNothing) {
  const Result plain = solve(circle(), {5});
  const Result recorded = solve(circle(), {5}, {.record = true});
  EXPECT_EQ(plain.record.steps(), 0);
  EXPECT_EQ(recorded.record.steps(), recorded.statistics.steps);
  EXPECT_EQ(recorded.last, plain.last);
  EXPECT_EQ(recorded.statistics, plain.statistics);
  EXPECT_EQ(recorded.replay_error, 0);
}

TEST(Record, StaysAsItWasWhenTheRunGoesOnOrRestarts) {
  Solver solver(circle(), {.record = true});
  solver.advance_to(1);
  const Record early = solver.record();
  const std::int64_t steps = solver.statistics().steps;
  solver.advance_to(5);
  EXPECT_GT(solver.record().steps(), steps);
  solver.restart(solver.state());
  EXPECT_EQ(solver.record().steps(), 0);
  EXPECT_EQ(early.steps(), steps);
}

TEST(Record, IsRefusedIfEmpty) {
  const Result result = solve(circle(), {1}, {.replay = Record()});
  EXPECT_EQ(result.status, Status::invalid_input);
  EXPECT_THAT(result.message, HasSubstr("empty record"));
  Solver solver(circle());
  EXPECT_EQ(solver.set_options({.replay = Record()}), Status::invalid_input);
  EXPECT_EQ(solver.advance_to(1), Status::ok);
}

class ExactReplay : public testing::TestWithParam<std::string_view> {
 protected:
  Options options{.controller = Controller::named(GetParam()).value()};
};

TEST_P(ExactReplay, OfSmoothProblems) {
  expect_exact_replay(circle(), {1, 2, 5}, options);
  expect_exact_replay(recombination(1e3), {1, 100}, options);
}

TEST_P(ExactReplay, WithRejections) {
  const auto slope = [](double t, double y) { return (std::sin(3 * t) > 0 ? 5 : -5) - y * y * y; };
  EXPECT_GT(expect_exact_replay(scalar(1, slope), {1, 5}, options).rejected, 5);
}

TEST_P(ExactReplay, WithRefusals) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[0] * y[0];
    return y[0] < 0 ? Evaluation::refuse : Evaluation::ok;
  };
  options.first_step = 50;
  EXPECT_GT(
      expect_exact_replay({.residual = residual, .y0 = {1}, .yp0 = {-1}}, {100}, options).failed,
      0);
}

TEST_P(ExactReplay, WithAWrongInitialSlope) {
  Problem problem = circle();
  problem.yp0 = {3, -2, 0};
  expect_exact_replay(problem, {1, 5}, options);
  options.atol = 1e-9;
  EXPECT_GT(expect_exact_replay(problem, {1, 5}, options).rejected, 0);
}

TEST_P(ExactReplay, WithAStopTime) {
  options.stop_time = 4.7;
  expect_exact_replay(circle(), {1, 4.7}, options);
}

TEST_P(ExactReplay, Backwards) {
  expect_exact_replay(circle(), {-1, -5}, options);
  options.stop_time = -5;
  expect_exact_replay(circle(), {-1, -5}, options);
}

TEST_P(ExactReplay, WithABandAJacobianOrGmres) {
  Problem problem = chain(8);
  problem.band = Band{1, 0};
  expect_exact_replay(problem, {1, 5}, options);
  problem.jacobian = chain_jacobian;
  expect_exact_replay(problem, {1, 5}, options);
  problem = chain(4);
  problem.krylov = Krylov{};
  expect_exact_replay(problem, {1, 5}, options);
}

TEST_P(ExactReplay, WithDeclaredIndices) {
  options.atol = 1e-6;
  expect_exact_replay(differentiator(), {1, 5}, options);
  options.stop_time = 5;
  expect_exact_replay(differentiator(), {1, 5}, options);
}

TEST_P(ExactReplay, IsSmoothToRoundOff) {
  options.rtol = options.atol = 1e-5;
  const Options replay = replay_of(recombination(1), {10}, options);
  EXPECT_LT(roughness([&](double k) { return solve(recombination(k), {10}, replay).last.y[0]; }),
            1e-12);
}

INSTANTIATE_TEST_SUITE_P(Controllers, ExactReplay, testing::ValuesIn(Controller::names()),
                         [](const auto& test) { return std::string(test.param); });

TEST(Replay, StepByStepTakesTheRecordedStepsAndOrders) {
  Solver original(circle());
  Solver replay(circle(), replay_of(circle(), {5}));
  while (original.state().t < 5) {
    ASSERT_EQ(original.step_towards(5), Status::ok);
    ASSERT_EQ(replay.step_towards(5), Status::ok);
    ASSERT_EQ(replay.state(), original.state());
    ASSERT_EQ(replay.last_order(), original.last_order());
  }
}

TEST(Replay, DoesNotDependOnOutputTimesOrBounds) {
  Options options = replay_of(differentiator(), {5});
  const Result sparse = solve(differentiator(), {5}, options);
  options.max_step = 1e-3;
  options.max_order = 1;
  options.first_step = 1e-9;
  const Result dense = solve(differentiator(), {1e-7, 0.1, 2, 5}, options);
  EXPECT_EQ(dense.last, sparse.last);
  EXPECT_EQ(dense.statistics, sparse.statistics);
}

TEST(Replay, GoesOnInACopy) {
  Options options = replay_of(rotation(1), {5});
  options.record = true;
  const Result whole = solve(rotation(1.01), {5}, options);
  auto original = std::make_unique<Solver>(rotation(1.01), options);
  original->advance_to(2);
  Solver copy = *original;
  original->advance_to(5);
  original.reset();
  EXPECT_EQ(copy.advance_to(5), Status::ok);
  EXPECT_EQ(copy.state(), whole.last);
  EXPECT_EQ(copy.replay_error(), whole.replay_error);
  EXPECT_EQ(solve(rotation(1.01), {5}, {.replay = copy.record()}).last, whole.last);
}

TEST(Replay, StartsOverAtARestartWithNewParameters) {
  const Options options = replay_of(rotation(1), {5});
  Solver solver(rotation(3), options);
  ASSERT_EQ(solver.advance_to(5), Status::record_outdated);
  const Problem near = rotation(1.01);
  ASSERT_EQ(solver.restart({0, near.y0, near.yp0}, near.parameters), Status::ok);
  EXPECT_EQ(solver.replay_error(), 0);
  EXPECT_EQ(solver.advance_to(5), Status::ok);
  EXPECT_EQ(solver.state(), solve(near, {5}, options).last);
}

TEST(Replay, GivesTheDerivativeByADifference) {
  const Options options = replay_of(rotation(1), {5});
  const auto end = [&](double w) { return solve(rotation(w), {5}, options).last.y[0]; };
  for (const double d : {1e-4, 1e-6, 1e-8}) {
    EXPECT_NEAR((end(1 + d) - end(1 - d)) / (2 * d), -5 * std::sin(5.0), 1e-4) << d;
  }
}

TEST(Replay, NeedsNoControllerOfItsOwn) {
  const Options classic{.controller = Controller::classic()};
  const Record record = replay_of(recombination(1e3), {100}, classic).replay.value();
  const Result result = solve(recombination(1e3), {100}, {.replay = record});
  EXPECT_EQ(result.status, Status::ok) << result.report();
  EXPECT_EQ(result.last, solve(recombination(1e3), {100}, classic).last);
}

TEST(Replay, MovesTheStepsWithTheStart) {
  const Options options = replay_of(circle(), {5});
  Problem later = circle();
  later.t0 = 100;
  const Result result = solve(later, {105}, options);
  EXPECT_EQ(result.status, Status::ok) << result.report();
  EXPECT_NEAR(result.last.y[0], solve(circle(), {5}).last.y[0], 1e-11);
}

TEST(Replay, StretchesTheStepsBetweenStartAndStopTime) {
  Options options = replay_of(circle(), {5}, {.stop_time = 5});
  const auto end = [&](double t0, double stop) {
    Problem problem = circle();
    problem.t0 = t0;
    options.stop_time = stop;
    const Result result = solve(problem, {stop}, options);
    EXPECT_EQ(result.status, Status::ok) << result.report();
    EXPECT_EQ(result.statistics.steps, options.replay->steps());
    EXPECT_NEAR(result.last.y[0], std::cos(stop - t0), 1e-5);
    return result.last.y[0];
  };
  end(0.3, 5);
  end(0, 4);
  end(-7, -1.9);
  EXPECT_LT(roughness([&](double x) { return end(0, 5 * x); }), 1e-11);
}

// A restart clears the stop time, so this is what a loop over parameters does.
TEST(Replay, ReachesTheRecordedStopTimeWithoutOne) {
  Problem problem = scalar(0, [](double /*t*/, double /*y*/) { return 1.0; });
  problem.t0 = -0.3;
  for (int i = 1; i <= 200; ++i) {
    const double end = 0.0137 * i;
    Options options = replay_of(problem, {end}, {.stop_time = end});
    options.stop_time.reset();
    const Result result = solve(problem, {end}, options);
    ASSERT_EQ(result.status, Status::ok) << "to " << end << ": " << result.report();
  }
}

TEST(Replay, GoesOnAfterAStopRequestAnExceptionOrTooManySteps) {
  Options options = replay_of(rotation(1), {5});
  const Result whole = solve(rotation(1.01), {5}, options);
  options.max_steps = 30;
  for (std::int64_t call = 1; call < whole.statistics.residuals; call += call < 20 ? 1 : 13) {
    std::int64_t calls = 0;
    const auto interrupt = [&](double /*t*/) {
      if (++calls == call && call % 2 == 0) {
        throw std::runtime_error("from the model");
      }
      return calls == call ? Evaluation::stop : Evaluation::ok;
    };
    Solver solver(guarded(rotation(1.01), interrupt), options);
    for (int tries = 0; tries < 20 && solver.state().t < 5; ++tries) {
      try {
        solver.advance_to(5);
      } catch (const std::runtime_error&) {
        EXPECT_EQ(solver.status(), Status::stopped);
      }
    }
    EXPECT_EQ(solver.status(), Status::ok) << call;
    EXPECT_EQ(solver.state(), whole.last) << call;
  }
}

TEST(Replay, RepeatsARunThatWasInterruptedWhileRecording) {
  const std::int64_t residuals = solve(recombination(10), {5}).statistics.residuals;
  for (std::int64_t call = 1; call < residuals; call += 3) {
    std::int64_t calls = 0;
    const auto interrupt = [&](double /*t*/) {
      return ++calls == call ? throw std::runtime_error("from the model") : Evaluation::ok;
    };
    Solver solver(guarded(recombination(10), interrupt), {.record = true});
    EXPECT_THROW(solver.advance_to(5), std::runtime_error);
    ASSERT_EQ(solver.advance_to(5), Status::ok);
    ASSERT_EQ(solve(recombination(10), {5}, {.replay = solver.record()}).last, solver.state())
        << call;
  }
}

TEST(Replay, FindsEventsWhereTheyHaveMoved) {
  const Options options = replay_of(with_zeros_of_the_cosine(rotation(1), false), {5});
  const Result result = solve(with_zeros_of_the_cosine(rotation(1.01), false), {5}, options);
  EXPECT_EQ(result.status, Status::ok) << result.report();
  ASSERT_EQ(result.events.size(), 2U);
  EXPECT_NEAR(result.events[1].state.t, 1.5 * pi / 1.01, 1e-5);
}

void expect_outdated_but_complete(const Result& result, double w, double error) {
  EXPECT_EQ(result.status, Status::record_outdated);
  EXPECT_FALSE(result.ok());
  EXPECT_THAT(result.message, HasSubstr("from t = "));
  ASSERT_EQ(result.outputs.size(), 3U);
  for (const State& output : result.outputs) {
    EXPECT_NEAR(output.y[0], std::cos(w * output.t), error);
  }
}

TEST(OutdatedRecord, AfterTooLargeAChange) {
  const Options options = replay_of(rotation(1), {1, 3, 5});
  const Result result = solve(rotation(3), {1, 3, 5}, options);
  expect_outdated_but_complete(result, 3, 1e-2);
  EXPECT_GT(result.replay_error, 1);
  EXPECT_THAT(result.message, HasSubstr("times the error allowed"));
}

TEST(OutdatedRecord, IsLeftBeforeTheSolutionIsLost) {
  const Result result = solve(rotation(30), {1, 3, 5}, replay_of(rotation(1), {1, 3, 5}));
  expect_outdated_but_complete(result, 30, 1e-2);
  EXPECT_THAT(result.message, HasSubstr("went on without it"));
}

TEST(OutdatedRecord, UnderATighterTolerance) {
  Options options = replay_of(rotation(1), {1, 3, 5});
  options.rtol = options.atol = 1e-9;
  expect_outdated_but_complete(solve(rotation(1), {1, 3, 5}, options), 1, 1e-5);
}

TEST(OutdatedRecord, ThatEndsTooSoon) {
  const Result result = solve(rotation(1), {1, 3, 5}, replay_of(rotation(1), {1, 2}));
  expect_outdated_but_complete(result, 1, 1e-5);
  EXPECT_THAT(result.message, HasSubstr("ended too soon"));
  EXPECT_LE(result.replay_error, 1);
}

TEST(OutdatedRecord, AfterARefusal) {
  int refusals = 0;
  const auto refuse_twice = [&](double t) {
    return t > 2 && refusals++ < 2 ? Evaluation::refuse : Evaluation::ok;
  };
  const Options options = replay_of(rotation(1), {1, 3, 5});
  const Result result = solve(guarded(rotation(1), refuse_twice), {1, 3, 5}, options);
  expect_outdated_but_complete(result, 1, 1e-5);
  EXPECT_THAT(result.message, HasSubstr("one of its steps failed"));
}

TEST(OutdatedRecord, DoesNotHideAFailure) {
  const auto refuse = [](double t) { return t > 2 ? Evaluation::refuse : Evaluation::ok; };
  const Result result = solve(guarded(circle(), refuse), {1, 5}, replay_of(circle(), {1, 5}));
  EXPECT_EQ(result.status, Status::refused);
  EXPECT_EQ(result.outputs.size(), 1U);
}

TEST(OutdatedRecord, DoesNotHideAStopTimeThatCameFirst) {
  Solver solver(rotation(3), replay_of(rotation(1), {5}, {.stop_time = 5}));
  EXPECT_EQ(solver.advance_to(6), Status::stop_time);
  EXPECT_EQ(solver.state().t, 5);
  EXPECT_EQ(solver.advance_to(5), Status::record_outdated);
}

TEST(OutdatedRecord, IsNotHiddenByEvents) {
  const Options options = replay_of(rotation(1), {1, 3, 5});
  const Result all = solve(with_zeros_of_the_cosine(rotation(3), false), {1, 3, 5}, options);
  expect_outdated_but_complete(all, 3, 1e-2);
  EXPECT_EQ(all.events.size(), 5U);
  const Result first = solve(with_zeros_of_the_cosine(rotation(3), true), {5}, options);
  EXPECT_EQ(first.status, Status::record_outdated);
  EXPECT_EQ(first.events.size(), 1U);
  EXPECT_NEAR(first.last.t, pi / 6, 1e-3);
}

class CReplay : public testing::Test {
 protected:
  // y = exp(-k t).
  static int residual(double /*t*/, const double* y, const double* yp, const double* p, double* r,
                      void* /*data*/) {
    r[0] = yp[0] + p[0] * y[0];
    return 0;
  }

  smoothdae_status run(double k) {
    const double y0 = 1;
    const double yp0 = -k;
    smoothdae_set_parameters(s, 1, &k);
    EXPECT_EQ(smoothdae_start(s, 0, &y0, &yp0), SMOOTHDAE_OK);
    return smoothdae_solve(s, times.size(), times.data(), rows.data(), &reached);
  }

  std::unique_ptr<smoothdae_solver, decltype(&smoothdae_destroy)> handle{
      smoothdae_create(1, residual, nullptr), smoothdae_destroy};
  smoothdae_solver* s = handle.get();
  std::array<double, 3> times{1, 2, 3};
  std::array<double, 3> rows{};
  std::size_t reached = 0;
};

TEST_F(CReplay, RepeatsItsOwnRunUntilToldNotTo) {
  ASSERT_EQ(smoothdae_set_record(s, 1), SMOOTHDAE_OK);
  ASSERT_EQ(run(1), SMOOTHDAE_OK);
  const auto recorded = rows;
  ASSERT_EQ(smoothdae_set_replay(s, s), SMOOTHDAE_OK);
  EXPECT_EQ(run(1), SMOOTHDAE_OK);
  EXPECT_EQ(rows, recorded);
  EXPECT_GT(smoothdae_replay_error(s), 0);

  EXPECT_EQ(run(4), SMOOTHDAE_RECORD_OUTDATED);
  EXPECT_EQ(reached, 3U);
  EXPECT_NEAR(rows[2], std::exp(-12.0), 1e-6);
  EXPECT_GT(smoothdae_replay_error(s), 1);
  EXPECT_THAT(smoothdae_message(s), HasSubstr("outdated"));

  ASSERT_EQ(smoothdae_set_replay(s, nullptr), SMOOTHDAE_OK);
  EXPECT_EQ(run(4), SMOOTHDAE_OK);
  EXPECT_EQ(smoothdae_replay_error(s), 0);
}

TEST_F(CReplay, RefusesASolverWithoutARecord) {
  EXPECT_EQ(smoothdae_set_replay(s, s), SMOOTHDAE_INVALID_INPUT);
  ASSERT_EQ(run(1), SMOOTHDAE_OK);
  EXPECT_EQ(smoothdae_set_replay(s, s), SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(s), HasSubstr("empty record"));
  EXPECT_EQ(smoothdae_set_replay(nullptr, s), SMOOTHDAE_INVALID_INPUT);
  EXPECT_EQ(smoothdae_set_record(nullptr, 1), SMOOTHDAE_INVALID_INPUT);
  EXPECT_EQ(smoothdae_replay_error(nullptr), 0);
}

}  // namespace
}  // namespace smoothdae::test::replay_test
