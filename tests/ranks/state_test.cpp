// The state across ranks, against closed forms.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "api/plate.hpp"
#include "ranks/counting.hpp"
#include "ranks/problems.hpp"
#include "ranks/slices.hpp"
#include "ranks/threads.hpp"

namespace smoothdae::test::state_test {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

const Options tight{.rtol = 1e-8, .atol = 1e-8};

// All ranks must come to the same, to the last bit.
Result solve_on(std::size_t count, const Problem& whole, const Numbers& times,
                const Options& options = tight) {
  const std::vector<Result> results = on_threads(count, [&](const Ranks& ranks) {
    const Cut cut(ranks, whole.y0.size());
    const Problem slice = slice_of(whole.krylov ? whole : with_krylov(whole), cut);
    return joined(solve(slice, times, slice_of(options, cut)), *ranks);
  });
  for (const Result& result : results) {
    EXPECT_EQ(result.status, results[0].status);
    EXPECT_EQ(result.message, results[0].message);
    EXPECT_EQ(result.outputs, results[0].outputs);
    EXPECT_EQ(result.statistics, results[0].statistics);
    EXPECT_EQ(result.diagnosis, results[0].diagnosis);
  }
  return results[0];
}

Problem plate_by_gmres(const Plate& plate) {
  Problem problem = plate.problem();
  problem.y0[3] += 0.5;  // Or every vector would be an eigenvector.
  problem.krylov = Krylov{.dimension = 15};
  problem.initialization = Initialization{.time_scale = 0.01};
  return problem;
}

TEST(SharedState, OneRankGivesTheBitsOfOneProcess) {
  const Result alone = solve(with_krylov(wheel(false)), {1, 2}, tight);
  const Result shared = solve_on(1, wheel(false), {1, 2});
  ASSERT_TRUE(alone.ok()) << alone.message;
  EXPECT_EQ(shared.outputs, alone.outputs);
  EXPECT_EQ(shared.statistics, alone.statistics);
}

TEST(SharedState, UnevenSlicesAgreeWithTheDirectMethod) {
  const Plate plate{5};
  Problem direct = plate_by_gmres(plate);
  direct.krylov.reset();
  const Result reference = solve(direct, {0.05}, {.rtol = 1e-10, .atol = 1e-10});
  const Result alone = solve(plate_by_gmres(plate), {0.05}, {.rtol = 1e-6, .atol = 1e-6});
  const Result shared = solve_on(4, plate_by_gmres(plate), {0.05}, {.rtol = 1e-6, .atol = 1e-6});
  ASSERT_TRUE(shared.ok()) << shared.message;
  EXPECT_THAT(shared.last.y, Pointwise(DoubleNear(2e-6), reference.last.y));
  EXPECT_LE(std::abs(shared.statistics.steps - alone.statistics.steps), 2);
}

class SharedSensitivities
    : public testing::TestWithParam<std::tuple<SensitivityCorrector, bool, std::size_t>> {};

TEST_P(SharedSensitivities, MeetTheClosedFormWithQuadraturesAndDerivedQuantities) {
  const auto [corrector, with_derivatives, dimension] = GetParam();
  Options options{.rtol = 1e-7, .atol = 1e-7};
  options.sensitivities.corrector = corrector;
  const auto errors =
      on_threads(3, [&, exact = with_derivatives, size = dimension](const Ranks& ranks) {
        Problem whole = with_krylov(wheel(exact));
        whole.krylov->dimension = size;
        const Result result = joined(solve(slice_of(whole, Cut(ranks, 3)), {1.5}, options), *ranks);
        EXPECT_TRUE(result.ok()) << result.message;
        return wheel_error(result.last);
      });
  EXPECT_THAT(errors, testing::Each(testing::Lt(1e-5)));
}

INSTANTIATE_TEST_SUITE_P(Every, SharedSensitivities,
                         testing::Combine(testing::Values(SensitivityCorrector::staggered,
                                                          SensitivityCorrector::staggered_direct,
                                                          SensitivityCorrector::simultaneous),
                                          testing::Bool(), testing::Values(0, 5)));

TEST(SharedState, FindsAConsistentStartWithSignsOnOneRank) {
  Problem problem = wheel(true);
  problem.y0 = {0.6, 0.8, 5};
  problem.yp0 = {0, 0, 0};
  problem.initialization = {{Unknown::derivative, Unknown::derivative, Unknown::value},
                            {Sign::any, Sign::any, Sign::positive}};
  const Result result = solve_on(3, problem, {0});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.last.y[2], 0.48, 1e-8);
  EXPECT_NEAR(result.last.yp[0], -0.8, 1e-8);
  EXPECT_NEAR(result.last.sensitivities[1].y[2], 0.8, 1e-7);
}

TEST(SharedState, AConstraintOfIndexTwoMayLieOnOneRank) {
  Problem problem = driven();
  problem.y0 = {0.1, 0, 1};
  problem.initialization = {.unknowns = {Unknown::both, Unknown::value, Unknown::derivative},
                            .differentiated_equations = {1}};
  problem.sensitivities = {Direction::initial_value(2)};
  const Result result = solve_on(3, problem, {0, 1}, {.rtol = 1e-6, .atol = 1e-6});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_THAT(result.outputs[0].y, Pointwise(DoubleNear(1e-6), Numbers{0, 1, 1}));
  EXPECT_THAT(result.last.y,
              Pointwise(DoubleNear(1e-4), Numbers{std::sin(1), std::cos(1), std::exp(-1)}));
  EXPECT_NEAR(result.last.sensitivities[0].y[2], std::exp(-1), 1e-5);
}

TEST(SharedState, EventsJumpAndCarryTheirSensitivities) {
  const Result result = solve_on(2, bouncing_ball(), {3});
  ASSERT_EQ(result.events.size(), 2U) << result.message;
  EXPECT_NEAR(result.events[0].state.t, 1, 1e-7);
  EXPECT_NEAR(result.events[1].state.t, 1 + 2 * 0.8, 1e-6);
  EXPECT_NEAR(result.events[1].state.sensitivities[0].t, 2, 1e-5);
}

TEST(SharedState, OptionsForSingleUnknownsMayConcernOneRank) {
  Options options{.rtol = {1e-3, 1e-8, 1e-8}, .atol = {1e-3, 1e-8, 1e-8}};
  options.excluded_from_error_test = {2};
  options.non_negative = {1};
  options.profile = true;
  Problem problem = wheel(false);
  problem.breakpoints = {0.5};
  problem.initialization = {{Unknown::derivative, Unknown::derivative, Unknown::value}};
  const Result alone = solve(with_krylov(problem), {1.5}, options);
  const Result shared = solve_on(3, problem, {1.5}, options);
  ASSERT_TRUE(shared.ok()) << shared.message;
  EXPECT_LT(wheel_error(shared.last), 1e-5);
  EXPECT_LE(std::abs(shared.statistics.steps - alone.statistics.steps), 2);
  EXPECT_EQ(shared.profile.ranking().front().index, alone.profile.ranking().front().index);
}

TEST(SharedState, AnExplicitFormFindsItsSlope) {
  run_on_threads(2, [](const Ranks& ranks) {
    // y' = -y on the first rank, and 0 = 3 - y on the second.
    const bool first = ranks->rank() == 0;
    const auto f = [=](double /*t*/, ConstVector y, Vector rate) {
      rate[0] = (first ? 0 : 3) - y[0];
    };
    const Problem problem{.explicit_form = ExplicitForm{f, {{0, 0, first ? 1.0 : 0.0}}},
                          .y0 = {1},
                          .krylov = Krylov{},
                          .ranks = ranks};
    const Result result = solve(problem, {1}, tight);
    EXPECT_NEAR(result.last.y[0], first ? std::exp(-1) : 3, 1e-7) << result.message;
  });
}

TEST(SharedState, ARestartAndAReplayRepeatTheRun) {
  run_on_threads(3, [](const Ranks& ranks) {
    const Problem slice = slice_of(with_krylov(circle()), Cut(ranks, 3));
    Solver solver(slice, {.record = true});
    const State start = solver.state();
    solver.advance_to(1);
    const State end = solver.state();
    const Result replayed = solve(slice, {1}, {.replay = solver.record()});
    EXPECT_NEAR(replayed.last.y[0], end.y[0], 1e-9) << replayed.message;
    solver.restart(start);
    solver.advance_to(1);
    EXPECT_EQ(solver.state(), end);
  });
}

// docs/ranks.md gives this count.
void expect_reductions(const Ranks& ranks, bool preconditioned, int for_a_step) {
  const Plate plate{6};
  Problem problem = slice_of(plate_by_gmres(plate), Cut(ranks, plate.size()));
  problem.krylov->dimension = 3;
  if (preconditioned) {
    problem.krylov->precondition = [](double /*t*/, ConstVector, ConstVector, double, Vector) {};
  }
  const auto counting = std::make_shared<testset::CountingRanks>(ranks);
  problem.ranks = counting;
  Solver solver(problem, {.rtol = 1e-5, .atol = 1e-5, .max_step = 2e-4});
  solver.advance_to(0.01);
  const Statistics before = solver.statistics();
  counting->take_count();
  ASSERT_EQ(solver.advance_to(0.02), Status::ok);
  const Statistics& after = solver.statistics();
  ASSERT_EQ(after.rejected + after.failed, before.rejected + before.failed);
  constexpr int for_the_call = 2;
  EXPECT_EQ(counting->take_count(), for_the_call + for_a_step * (after.steps - before.steps) +
                                        2 * (after.newton_iterations - before.newton_iterations) +
                                        (after.linear_iterations - before.linear_iterations));
}

TEST(SharedState, AStepTakesThreeReductionsAndEachIterationTwoOrOne) {
  run_on_threads(2, [](const Ranks& ranks) { expect_reductions(ranks, true, 3); });
}

// The product that measures the rows takes two, and counts as a linear iteration.
TEST(SharedState, WithoutAPreconditionerAStepTakesOneProductMore) {
  run_on_threads(2, [](const Ranks& ranks) { expect_reductions(ranks, false, 4); });
}

TEST(SharedState, AnEquationThatIsTinyBesideThoseOfOtherRanksIsSolved) {
  Problem problem = chain(4);
  problem.residual = [whole = problem.residual](double t, ConstVector y, ConstVector yp,
                                                ConstVector p, Vector r) {
    whole(t, y, yp, p, r);
    r[3] = 1e-12 * (yp[3] - std::cos(20 * t));
  };
  problem.y0[3] = 0;
  problem.yp0[3] = 1;
  const Result result = solve_on(4, problem, {1});
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.last.y[3], std::sin(20) / 20, 1e-6);
}

TEST(SharedState, ASuspectIsNumberedThroughAllRanks) {
  Problem problem = chain(4);
  problem.residual = [whole = problem.residual](double t, ConstVector y, ConstVector yp,
                                                ConstVector p, Vector r) {
    whole(t, y, yp, p, r);
    r[3] = yp[3] - y[3] * y[3];
  };
  problem.y0[3] = problem.yp0[3] = 1;
  problem.names.variables = {"a", "b", "c", "runaway"};
  const Result result = solve_on(2, problem, {2}, {.rtol = 1e-3, .atol = 1e-3});
  EXPECT_EQ(result.diagnosis.trouble, Trouble::blow_up);
  EXPECT_THAT(result.message, testing::HasSubstr("runaway (y[3])"));
}

TEST(SharedState, AnInconsistentStartAndAZeroWeightAreNamedOnAllRanks) {
  Problem problem = circle();
  problem.y0[2] = 1;
  const Result result = solve_on(3, problem, {1});
  EXPECT_EQ(result.diagnosis.trouble, Trouble::inconsistent_start) << result.message;
  EXPECT_EQ(result.diagnosis.variables.at(0).index, 2U);
  EXPECT_THAT(solve_on(3, circle(), {1}, {.atol = {1e-6, 1e-6, 0}}).message,
              testing::HasSubstr("error weight"));
}

}  // namespace
}  // namespace smoothdae::test::state_test
