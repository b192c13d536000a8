// Ensembles, and the restarts that they rest on, against new solvers.
#include <gmock/gmock.h>

#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <limits>
#include <memory>
#include <stdexcept>
#include <string>
#include <thread>

#include "smoothdae/smoothdae.h"
#include "smoothdae/smoothdae.hpp"

namespace smoothdae::test::ensemble_test {
namespace {

using testing::HasSubstr;

constexpr double nan = std::numeric_limits<double>::quiet_NaN();

// Van der Pol's oscillator, with an algebraic y[2]. A negative parameter stops it half way.
int oscillator(double t, const double* y, const double* yp, const double* p, double* r,
               void* /*data*/) {
  r[0] = yp[0] - y[1];
  r[1] = yp[1] - p[0] * y[2] * y[1] + y[0];
  r[2] = y[2] - (1 - y[0] * y[0]);
  return p[0] < 0 && t > 1.5 ? SMOOTHDAE_STOP : 0;
}

Problem van_der_pol() {
  const auto residual = [](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    const int answer = oscillator(t, y.data(), yp.data(), p.data(), r.data(), nullptr);
    return answer == 0 ? Evaluation::ok : Evaluation::stop;
  };
  return {.residual = residual, .y0 = {2, 0, -3}, .yp0 = {0, -2, 0}, .parameters = {1}};
}

std::vector<Member> mixed_members() {
  std::vector<Member> members(1);
  for (int i = 0; i < 12; ++i) {
    members.push_back({.parameters = {1 + 0.001 * std::pow(3, i)}});
    members.push_back({.y0 = {1, 0, 0}, .yp0 = {0, -1, 0}});
  }
  members[5] = {.parameters = {-0.1}};
  members[8] = {.y0 = {nan, 0, 0}};
  members[9] = {.parameters = {nan}};
  return members;
}

Result solve_alone(Problem problem, const Member& member, const std::vector<double>& times,
                   const Options& options) {
  problem.parameters = member.parameters.empty() ? problem.parameters : member.parameters;
  problem.y0 = member.y0.empty() ? problem.y0 : member.y0;
  problem.yp0 = member.yp0.empty() ? problem.yp0 : member.yp0;
  return solve(problem, times, options);
}

void expect_same(const Result& result, const Result& alone) {
  EXPECT_EQ(result.report(), alone.report());
  EXPECT_EQ(result.outputs, alone.outputs);
  EXPECT_EQ(result.last.yp, alone.last.yp);
  EXPECT_EQ(result.statistics, alone.statistics);
  EXPECT_EQ(result.events.size(), alone.events.size());
  EXPECT_EQ(result.record.steps(), alone.record.steps());
  EXPECT_EQ(result.replay_error, alone.replay_error);
}

void expect_serial_results(const Problem& problem, const Options& options = {}) {
  const std::vector<Member> members = mixed_members();
  const std::vector<double> times = {1, 2, 5};
  for (const std::size_t threads : {0U, 1U, 3U, 100U}) {
    const std::vector<Result> results = solve_ensemble(problem, members, times, options, threads);
    ASSERT_EQ(results.size(), members.size());
    EXPECT_TRUE(results[0].ok()) << results[0].message;
    EXPECT_EQ(results[5].status, Status::stopped);
    EXPECT_EQ(results[8].status, Status::invalid_input);
    for (std::size_t i = 0; i < members.size(); ++i) {
      SCOPED_TRACE(i);
      expect_same(results[i], solve_alone(problem, members[i], times, options));
    }
  }
}

TEST(Ensemble, GivesTheSerialResultsWithEveryLinearSolver) {
  Problem problem = van_der_pol();
  expect_serial_results(problem);
  expect_serial_results(problem, {.controller = Controller::classic()});
  problem.band = {2, 1};
  expect_serial_results(problem, {.stop_time = 5});
  problem.band.reset();
  problem.krylov = Krylov{};
  expect_serial_results(problem);
}

TEST(Ensemble, GivesTheSerialResultsWithAnInitializationAndEvents) {
  Problem problem = van_der_pol();
  problem.yp0 = {0, 0, 0};
  problem.initialization = {.unknowns = {Unknown::derivative, Unknown::derivative, Unknown::value},
                            .time_scale = 10};
  problem.events = {[](double /*t*/, auto y, auto /*yp*/, Vector g) { g[0] = y[0]; },
                    {Crossing::either}};
  expect_serial_results(problem, {.stop_time = 5});
}

TEST(Ensemble, RecordsAndReplays) {
  const Problem problem = van_der_pol();
  expect_serial_results(problem, {.record = true});
  const Result base = solve_ensemble(problem, {{}}, {1, 2, 5}, {.record = true})[0];
  ASSERT_EQ(base.record.steps(), base.statistics.steps);
  expect_serial_results(problem, {.record = true, .replay = base.record});
}

TEST(Ensemble, NamesBadInput) {
  const Problem problem = van_der_pol();
  const auto results =
      solve_ensemble(problem, {{.parameters = {1, 2}}, {.y0 = {1}}, {.yp0 = {1}}, {}}, {1});
  EXPECT_THAT(results[0].message, HasSubstr("parameters has 2 entries, but the problem's has 1"));
  EXPECT_THAT(results[1].message, HasSubstr("y0 has 1 entries"));
  EXPECT_EQ(results[2].status, Status::invalid_input);
  EXPECT_TRUE(results[3].ok());
  EXPECT_THAT(solve_ensemble(problem, {{}, {}}, {2, 1}, {}, 1)[1].message, HasSubstr("times["));
  EXPECT_THAT(solve_ensemble(problem, {{}, {}}, {1}, {.rtol = -1}, 1)[1].message,
              HasSubstr("rtol"));
  EXPECT_TRUE(solve_ensemble(problem, {}, {1}).empty());
}

TEST(Ensemble, PassesOnTheFirstMembersExceptionAndStartsNoMore) {
  std::atomic<int> thrown = 0;
  Problem problem = van_der_pol();
  problem.residual = [&](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    if (p[0] >= 7) {
      ++thrown;
      throw std::runtime_error(std::to_string(static_cast<int>(p[0])));
    }
    oscillator(t, y.data(), yp.data(), p.data(), r.data(), nullptr);
  };
  std::vector<Member> members(100);
  for (std::size_t i = 0; i < members.size(); ++i) {
    members[i].parameters = {static_cast<double>(i)};
  }
  EXPECT_THAT([&] { return solve_ensemble(problem, members, {1}, {}, 4); },
              testing::ThrowsMessage<std::runtime_error>("7"));
  EXPECT_LE(thrown, 4);
}

TEST(Ensemble, RunsMembersAtOnceEachWithItsThreadsCopyOfTheCallback) {
  std::atomic<int> copies_in_use = 0;
  Problem problem = van_der_pol();
  problem.residual = [&, owner = std::thread::id()](double t, ConstVector y, ConstVector yp,
                                                    ConstVector p, Vector r) mutable {
    if (owner == std::thread::id()) {
      owner = std::this_thread::get_id();
      ++copies_in_use;
      for (int waits = 0; copies_in_use < 3 && waits < 10'000; ++waits) {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
      }
    }
    oscillator(t, y.data(), yp.data(), p.data(), r.data(), nullptr);
    return owner == std::this_thread::get_id() ? Evaluation::ok : Evaluation::stop;
  };
  for (const Result& result : solve_ensemble(problem, std::vector<Member>(20), {1}, {}, 3)) {
    EXPECT_TRUE(result.ok());
  }
  EXPECT_EQ(copies_in_use, 3);
}

TEST(Restart, RefusesABadStopTimeAndTakesAGoodOne) {
  Solver solver(van_der_pol());
  EXPECT_EQ(solver.set_stop_time(nan), Status::invalid_input);
  EXPECT_EQ(solver.restart(solver.state(), {2}, nan), Status::invalid_input);
  EXPECT_EQ(solver.parameters()[0], 1);
  EXPECT_EQ(solver.restart(solver.state(), {2}, 0.5), Status::ok);
  EXPECT_EQ(solver.advance_to(1), Status::stop_time);
  EXPECT_EQ(solver.set_stop_time(std::nullopt), Status::ok);
  EXPECT_EQ(solver.advance_to(1), Status::ok);
}

class CEnsemble : public testing::Test {
 protected:
  smoothdae_status start(double p) {
    smoothdae_set_parameters(solver.get(), 1, &p);
    return smoothdae_start(solver.get(), 0, problem.y0.data(), problem.yp0.data());
  }
  smoothdae_status solve_all() {
    return smoothdae_solve_ensemble(solver.get(), &ensemble, times.size(), times.data(), y.data(),
                                    outcomes.data());
  }

  Problem problem = van_der_pol();
  std::unique_ptr<smoothdae_solver, void (*)(smoothdae_solver*)> solver{
      smoothdae_create(3, oscillator, nullptr), smoothdae_destroy};
  std::array<double, 3> parameters = {1, -0.1, 30};
  std::array<double, 2> times = {1, 2};
  smoothdae_ensemble ensemble{3, parameters.data(), nullptr, nullptr, 2};
  std::array<double, 18> y{};
  std::array<smoothdae_member_result, 3> outcomes{};
};

TEST_F(CEnsemble, GivesTheSerialResults) {
  start(1);
  EXPECT_EQ(solve_all(), SMOOTHDAE_STOPPED);
  EXPECT_THAT(smoothdae_message(solver.get()), HasSubstr("member 1: at t = "));
  std::array<double, 18> serial{};
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    start(parameters[i]);
    std::size_t reached = 0;
    EXPECT_EQ(outcomes[i].status,
              smoothdae_solve(solver.get(), 2, times.data(), &serial[6 * i], &reached));
    EXPECT_EQ(outcomes[i].reached, reached);
    EXPECT_EQ(outcomes[i].steps, smoothdae_statistics(solver.get(), SMOOTHDAE_COUNT_STEPS));
    EXPECT_STREQ(std::data(outcomes[i].message), smoothdae_message(solver.get()));
  }
  EXPECT_EQ(y, serial);
}

TEST_F(CEnsemble, ReplaysARecord) {
  smoothdae_set_record(solver.get(), 1);
  start(1);
  smoothdae_solve(solver.get(), 2, times.data(), y.data(), nullptr);
  smoothdae_set_replay(solver.get(), solver.get());
  parameters = {1, 1.001, 300};
  EXPECT_EQ(solve_all(), SMOOTHDAE_RECORD_OUTDATED);
  EXPECT_EQ(outcomes[1].status, SMOOTHDAE_OK);
  EXPECT_GT(outcomes[1].replay_error, 0);
  EXPECT_EQ(outcomes[2].reached, 2U);
}

TEST_F(CEnsemble, NamesBadInput) {
  EXPECT_EQ(solve_all(), SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(solver.get()), HasSubstr("smoothdae_start"));
  smoothdae_start(solver.get(), 0, problem.y0.data(), problem.yp0.data());
  EXPECT_EQ(solve_all(), SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(solver.get()), HasSubstr("smoothdae_set_parameters"));
  start(1);
  EXPECT_EQ(smoothdae_solve_ensemble(solver.get(), nullptr, 2, times.data(), y.data(), nullptr),
            SMOOTHDAE_INVALID_INPUT);
  times = {2, 1};
  EXPECT_EQ(solve_all(), SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(solver.get()), HasSubstr("times["));
}

}  // namespace
}  // namespace smoothdae::test::ensemble_test
