// Directions, members and shooting intervals across ranks.
#include <gmock/gmock.h>

#include <cmath>
#include <stdexcept>

#include "optimal/fixtures.hpp"
#include "ranks/problems.hpp"
#include "ranks/threads.hpp"

namespace smoothdae::test::sharing_test {
namespace {

using testing::HasSubstr;

const Options tight{.rtol = 1e-8, .atol = 1e-8};

// y[i] = exp(-p[i] t) with p[i] = i + 1, and a direction for each.
Problem decays(std::size_t count) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    for (std::size_t i = 0; i < y.size(); ++i) {
      r[i] = yp[i] + p[i] * y[i];
    }
  };
  Problem problem{.residual = residual, .sensitivities = each_parameter(count)};
  for (std::size_t i = 0; i < count; ++i) {
    problem.parameters.push_back(static_cast<double>(i + 1));
    problem.y0.push_back(1);
    problem.yp0.push_back(-problem.parameters.back());
  }
  return problem;
}

void expect_all_sensitivities(const State& at) {
  ASSERT_EQ(at.sensitivities.size(), at.y.size());
  for (std::size_t k = 0; k < at.y.size(); ++k) {
    std::vector<double> exact(at.y.size());
    exact[k] = -at.t * std::exp(-static_cast<double>(k + 1) * at.t);
    EXPECT_THAT(at.sensitivities[k].y, testing::Pointwise(testing::DoubleNear(1e-6), exact)) << k;
  }
}

// All ranks must return the same.
template <class Work>
Result common_result(std::size_t count, Work work) {
  const std::vector<Result> results = on_threads(count, work);
  for (const Result& result : results) {
    EXPECT_EQ(result.report(), results[0].report());
    EXPECT_EQ(result.outputs, results[0].outputs);
    EXPECT_EQ(result.last, results[0].last);
  }
  return results[0];
}

TEST(SharedDirections, ComeBackInOrderHoweverManyRanksThereAre) {
  for (const std::size_t count : {1U, 2U, 3U, 7U}) {
    const Result result = common_result(count, [](const Ranks& ranks) {
      return solve(decays(5), {0.5, 1}, tight, ranks);
    });
    ASSERT_EQ(result.outputs.size(), 2U) << result.message;
    std::ranges::for_each(result.outputs, expect_all_sensitivities);
  }
}

TEST(SharedDirections, ARankDoesItsShareOfTheWork) {
  const auto work = [](const Result& result) {
    return static_cast<double>(result.statistics.sensitivity_residuals);
  };
  const Result shared =
      common_result(3, [](const Ranks& ranks) { return solve(decays(6), {1}, tight, ranks); });
  EXPECT_LT(work(shared), 0.4 * work(solve(decays(6), {1}, tight)));
}

TEST(SharedDirections, FollowEvents) {
  Problem ball = bouncing_ball();
  ball.sensitivities.push_back(Direction::initial_value(0));
  const Result result =
      common_result(2, [&](const Ranks& ranks) { return solve(ball, {3}, tight, ranks); });
  ASSERT_EQ(result.events.size(), 2U) << result.message;
  // t = (1 + 2 p) sqrt(y0)
  EXPECT_NEAR(result.events[1].state.sensitivities.at(0).t, 2, 1e-5);
  EXPECT_NEAR(result.events[1].state.sensitivities.at(1).t, 1.3, 1e-5);
}

TEST(SharedDirections, AFailureOfOneRankKeepsWhatAllHaveReached) {
  const Result result = common_result(2, [](const Ranks& ranks) {
    Options options = tight;
    options.max_steps = ranks->rank() == 1 ? 40 : 1000;
    return solve(decays(4), {1e-3, 5}, options, ranks);
  });
  EXPECT_EQ(result.status, Status::too_many_steps);
  EXPECT_THAT(result.message, testing::StartsWith("on rank 1, "));
  ASSERT_EQ(result.outputs.size(), 1U);
  expect_all_sensitivities(result.outputs[0]);
  EXPECT_THAT(result.last.sensitivities, testing::IsEmpty());
}

TEST(SharedDirections, AnExceptionStopsAll) {
  const Result result = common_result(2, [](const Ranks& ranks) {
    Options options;
    options.cancel = [&] { return ranks->rank() == 1 ? throw std::runtime_error("no") : false; };
    return solve(decays(4), {1}, options, ranks);
  });
  EXPECT_EQ(result.status, Status::stopped);
  EXPECT_EQ(result.message, "on rank 1, a callback threw an exception: no");
}

TEST(SharedDirections, BadOrUnequalInputIsRefusedOnAll) {
  Problem problem = decays(4);
  problem.sensitivities[3] = Direction::parameter(9);
  EXPECT_THAT(
      common_result(2, [&](const Ranks& ranks) { return solve(problem, {1}, {}, ranks); }).message,
      HasSubstr("sensitivities[3]"));
  const auto unequal_times = [](const Ranks& ranks) {
    return solve(decays(4), {ranks->rank() == 0 ? 1 : 2.0}, {}, ranks);
  };
  EXPECT_EQ(common_result(2, unequal_times).status, Status::not_repeatable);
  const auto unequal_directions = [](const Ranks& ranks) {
    return solve(decays(ranks->rank() == 0 ? 2 : 6), {1}, {}, ranks);
  };
  EXPECT_EQ(common_result(2, unequal_directions).status, Status::invalid_input);
}

TEST(SharedDirections, AreGatheredFromSolvers) {
  run_on_threads(3, [](const Ranks& ranks) {
    Solver solver(own_share(decays(4), ranks), tight);
    EXPECT_EQ(solver.state().sensitivities.size(), ranks->rank() == 0 ? 2U : 1U);
    for (const double t : {0.5, 1.0}) {
      solver.advance_to(t);
      const Result all = gather(solver, ranks);
      EXPECT_EQ(all.status, Status::ok);
      expect_all_sensitivities(all.last);
    }
    Solver ball(own_share(bouncing_ball(), ranks), tight);
    ball.advance_to(2);
    const Result at_the_floor = gather(ball, ranks);
    EXPECT_EQ(at_the_floor.status, Status::event);
    EXPECT_EQ(at_the_floor.events.at(0).crossed, std::vector{-1});
  });
}

TEST(SharedMembers, GiveTheResultsOfOneProcessOnAllRanks) {
  const std::vector<Member> members = {{{1}}, {{2}}, {{1, 2}}, {{3}}, {{4}}};
  const Options options{.record = true};
  const std::vector<Result> alone = solve_ensemble(wheel(true), members, {1}, options, 1);
  run_on_threads(3, [&](const Ranks& ranks) {
    const std::vector<Result> shared = solve_ensemble(wheel(true), members, {1}, options, ranks, 2);
    ASSERT_EQ(shared.size(), alone.size());
    for (std::size_t k = 0; k < alone.size(); ++k) {
      EXPECT_EQ(shared[k].outputs, alone[k].outputs);
      EXPECT_EQ(shared[k].report(), alone[k].report());
      EXPECT_EQ(shared[k].record.steps(), alone[k].record.steps());
    }
    EXPECT_NEAR(shared[4].last.y[0], std::cos(4), 1e-4);
  });
}

TEST(SharedMembers, AnExceptionCostsOnlyItsMember) {
  Problem problem = decays(1);
  problem.residual = [](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    r[0] = p[0] > 5 ? throw std::range_error("too fast") : yp[0] + y[0];
  };
  run_on_threads(2, [&](const Ranks& ranks) {
    const auto results = solve_ensemble(problem, {{{1}}, {{9}}, {{2}}, {{3}}}, {1}, {}, ranks);
    EXPECT_THAT(results.at(1).message, HasSubstr("too fast"));
    EXPECT_EQ(std::ranges::count_if(results, &Result::ok), 3);
    const std::vector<Member> unequal(1 + ranks->rank());
    EXPECT_THAT(solve_ensemble(problem, unequal, {1}, {}, ranks).at(0).message,
                HasSubstr("number of members"));
  });
}

#ifdef SMOOTHDAE_HAS_SLSQP

class SharedIntervals : public testing::TestWithParam<optimal::Options> {};

TEST_P(SharedIntervals, GiveTheOptimumOfOneProcessBitForBit) {
  int calls_alone = 0;
  optimal::Options counting = GetParam();
  counting.integration.trace = [&](const StepAttempt& /*attempt*/) { ++calls_alone; };
  const optimal::Result alone = solve(optimal::test::cart(), optimal::Slsqp(), counting);
  EXPECT_NEAR(alone.objective, 6, 1e-4) << alone.message;
  const std::vector<int> calls = on_threads(2, [&](const Ranks& ranks) {
    int count = 0;
    optimal::Options options = GetParam();
    options.ranks = ranks;
    options.integration.trace = [&](const StepAttempt& /*attempt*/) { ++count; };
    const optimal::Result shared = solve(optimal::test::cart(), optimal::Slsqp(), options);
    EXPECT_EQ(shared.objective, alone.objective);
    EXPECT_EQ(shared.report(), alone.report());
    EXPECT_EQ(shared.statistics.integration, alone.statistics.integration);
    EXPECT_EQ(shared.trajectory.back().y, alone.trajectory.back().y);
    return count;
  });
  EXPECT_GT(calls[1], 0);
  EXPECT_GT(calls[0], 0);
  EXPECT_EQ(calls[0] + calls[1], calls_alone);  // No interval is integrated twice.
}

INSTANTIATE_TEST_SUITE_P(
    Every, SharedIntervals,
    testing::Values(optimal::Options{.shooting = optimal::Shooting::single},
                    optimal::Options{.shooting = optimal::Shooting::multiple},
                    optimal::Options{.shooting = optimal::Shooting::multiple, .replay = true},
                    optimal::Options{.shooting = optimal::Shooting::modified}));

// The message of all ranks, if rank 1 alone makes that change.
template <class Change>
std::vector<std::string> endings(Change change) {
  return on_threads(2, [&](const Ranks& ranks) {
    optimal::Problem problem = optimal::test::cart();
    optimal::Options options{.shooting = optimal::Shooting::multiple, .ranks = ranks};
    if (ranks->rank() == 1) {
      change(problem, options);
    }
    const optimal::Result result = solve(problem, optimal::Slsqp(), options);
    EXPECT_FALSE(result.ok());
    return result.message;
  });
}

TEST(SharedIntervalFailures, EndTheOptimisationOnAllRanks) {
  const auto throws = [](optimal::Problem& /*problem*/, optimal::Options& options) {
    options.integration.cancel = [calls = std::make_shared<int>()] {
      return ++*calls > 500 ? throw std::runtime_error("no") : false;
    };
  };
  EXPECT_THAT(endings(throws), testing::Each(HasSubstr("threw an exception: no")));
  const auto strays = [](optimal::Problem& problem, optimal::Options& /*options*/) {
    problem.model.y0[0] = 0.1;
  };
  EXPECT_THAT(endings(strays), testing::Each(HasSubstr("different points")));
  const auto errs = [](optimal::Problem& /*problem*/, optimal::Options& options) {
    options.integration.rtol = -1;
  };
  EXPECT_THAT(endings(errs), testing::Each(HasSubstr("on rank 1, in integration, rtol")));
}

TEST(SharedIntervalFailures, AProgressReportThatThrowsOnOneRankThrowsOnAll) {
  run_on_threads(2, [](const Ranks& ranks) {
    optimal::Options options{.shooting = optimal::Shooting::multiple, .ranks = ranks};
    if (ranks->rank() == 0) {
      options.trace = [](const optimal::Iteration& /*iteration*/) {
        throw std::range_error("full");
      };
    }
    const auto optimise = [&] { return solve(optimal::test::cart(), optimal::Slsqp(), options); };
    EXPECT_THAT(optimise, testing::ThrowsMessage<std::runtime_error>(HasSubstr("on rank 0")));
  });
}

#endif

TEST(EmptyRanks, StandForThisProcessAlone) {
  const Result alone = solve(decays(3), {1});
  EXPECT_EQ(solve(decays(3), {1}, {}, Ranks()).last, alone.last);
  EXPECT_EQ(solve_ensemble(decays(3), {{}}, {1}, {}, Ranks()).at(0).last, alone.last);
  Solver solver(own_share(decays(3), Ranks()));
  solver.advance_to(1);
  EXPECT_EQ(gather(solver, Ranks()).last, alone.last);
}

}  // namespace
}  // namespace smoothdae::test::sharing_test
