// The rules for sweeps, on made-up runs, and the observer of steps.
#include "harness/sweep.hpp"

#include <gmock/gmock.h>

#include <cmath>

namespace smoothdae::testset::sweep_test {
namespace {

constexpr double failed = -1;

// Runs at 1e-4, 1e-5 and so on.
Sweep made_up(const std::vector<double>& digits, double reference_digits = 12,
              const Statistics& counts = {}) {
  std::vector<Run> runs;
  for (const double mescd : digits) {
    const double tol = std::pow(10.0, -4 - static_cast<double>(runs.size()));
    runs.push_back({tol, {mescd == failed ? "newton_failed" : "ok", {}, counts}, mescd});
  }
  return fit_sweep(runs, reference_digits);
}

std::vector<bool> falling(const Sweep& sweep) {
  std::vector<bool> verdicts;
  verdicts.reserve(sweep.runs.size());
  for (std::size_t place = 0; place < sweep.runs.size(); ++place) {
    verdicts.push_back(error_falls(sweep, place));
  }
  return verdicts;
}

TEST(Sweeps, TolerancesFallInEqualRatiosAndStayInRange) {
  using testing::DoubleNear;
  using testing::ElementsAre;
  EXPECT_THAT(tolerance_range(1e-4, 1e-6, 1), ElementsAre(1e-4, 1e-5, 1e-6));
  EXPECT_THAT(tolerance_range(3e-4, 3e-5, 2),
              ElementsAre(3e-4, DoubleNear(3e-4 / std::sqrt(10.0), 1e-18), 3e-5));
  EXPECT_THAT(tolerance_range(1e-4, 2e-6, 1), ElementsAre(1e-4, 1e-5));
  EXPECT_THAT(tolerance_range(1e-4, 1e-4, 10), ElementsAre(1e-4));
}

TEST(Sweeps, FailedRunsAreLeftOutOfTheFit) {
  const Sweep sweep = made_up({3, failed, 5, 6, failed});
  EXPECT_EQ(sweep.finished(), 3U);
  EXPECT_EQ(sweep.judged, 5U);
  EXPECT_NEAR(sweep.trend.value().line.slope, 1, 1e-13);
  EXPECT_NEAR(sweep.trend.value().band(), 0, 1e-13);
  EXPECT_FALSE(made_up({3, failed, 5}).trend);
  EXPECT_FALSE(made_up({failed}).mean_digits);
}

TEST(Sweeps, APlateauAtTheReferenceIsDroppedWithTheDigitBelowIt) {
  const Sweep sweep = made_up({3, 4, 5, 6, 6.5, 6.5, 6.5}, 6.5);
  EXPECT_EQ(sweep.judged, 3U);
  EXPECT_NEAR(sweep.trend.value().line.slope, 1, 1e-13);
  EXPECT_EQ(sweep.mean_digits, 4);
  EXPECT_EQ(made_up({6, 6, 6}, 6.5).judged, 0U);
}

TEST(Sweeps, ALuckyRunIsNotDropped) {
  const Sweep sweep = made_up({3, 4, 8, 5, 5.5}, 8.5);
  EXPECT_EQ(sweep.judged, 5U);
  EXPECT_GT(sweep.trend.value().band(), 3);
}

TEST(Sweeps, TheErrorMustFallOverTwoDecades) {
  using testing::ElementsAre;
  EXPECT_THAT(falling(made_up({4, 3.5, 5, 3.4, 7})), ElementsAre(true, true, true, false, true));
  EXPECT_THAT(falling(made_up({4, failed, 5, 3.9})), ElementsAre(true, false, true, false));
  EXPECT_THAT(falling(made_up({3, 4, 5, 6.5, 6.5, 6.4}, 6.5)), testing::Each(true));
}

TEST(Sweeps, GainsComeFromTolerancesAtWhichBothFinished) {
  const Sweep ours = made_up({4, 5, failed, 9}, 12, {.steps = 50, .residuals = 300});
  const Sweep theirs = made_up({3, 5, 6, failed}, 12, {.steps = 100, .residuals = 200});
  const Gains gains = compare_sweeps(ours, theirs);
  EXPECT_EQ(gains.digits, 0.5);
  EXPECT_DOUBLE_EQ(gains.step_ratio.value(), 0.5);
  EXPECT_DOUBLE_EQ(gains.residual_ratio.value(), 1.5);
  EXPECT_FALSE(compare_sweeps(ours, {}).step_ratio);
}

// medakzo has a restart point.
TEST(StepObserver, SeesEveryStepAndChangesNone) {
  const TestProblem& problem = *find_problem("medakzo");
  std::vector<double> times;
  const Solution watched = solve_natively(
      problem, 1e-4, {}, {[&](const Solver& solver) { times.push_back(solver.state().t); }});
  const Solution plain = solve_natively(problem, 1e-4, {});
  EXPECT_EQ(watched.y, plain.y);
  EXPECT_EQ(watched.statistics, plain.statistics);
  ASSERT_EQ(std::ssize(times), plain.statistics.steps);
  EXPECT_EQ(times.back(), problem.times.back());
}

}  // namespace
}  // namespace smoothdae::testset::sweep_test
