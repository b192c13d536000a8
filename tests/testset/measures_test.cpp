// The measures, against closed forms.
#include "harness/measures.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "harness/noise.hpp"

namespace smoothdae::testset::measures_test {
namespace {

using Values = std::vector<double>;
using Points = std::vector<Point>;

Values quintic() {
  Values samples;
  for (int i = -40; i <= 40; ++i) {
    const double x = i / 40.0;
    samples.push_back(3 - x + 2 * x * x + std::pow(x, 5));
  }
  return samples;
}

TEST(Measures, TheBandIsTheSpreadAboutTheLine) {
  // The offsets 0.1, -0.2, 0.1 are orthogonal to every line.
  const Trend trend = fit_trend(Points{{4, 9.1}, {5, 10.8}, {6, 13.1}}).value();
  EXPECT_NEAR(trend.line.slope, 2, 1e-13);
  EXPECT_NEAR(trend.line.intercept, 1, 1e-13);
  EXPECT_NEAR(trend.lowest, -0.2, 1e-13);
  EXPECT_NEAR(trend.band(), 0.3, 1e-13);
}

TEST(Measures, Averages) {
  EXPECT_EQ(median(Values{9, 1, 2}), 2);
  EXPECT_EQ(median(Values{9, 1, 4, 2}), 3);
  EXPECT_EQ(mean(Values{9, 1, 2}), 4);
  EXPECT_NEAR(geometric_mean(Values{1, 2, 32}).value(), 4, 1e-14);
  EXPECT_EQ(geometric_mean(Values{0, 2}), 0);
}

TEST(Measures, TooFewValuesGiveNothing) {
  EXPECT_FALSE(fit_line({}));
  EXPECT_FALSE(fit_line(Points{{1, 1}, {1, 2}, {1, 3}}));
  EXPECT_FALSE(fit_trend(Points{{1, 1}, {2, 2}}));
  EXPECT_FALSE(mean({}));
  EXPECT_FALSE(median({}));
  EXPECT_FALSE(geometric_mean({}));
  EXPECT_FALSE(sixth_difference_noise(Values(6, 1.0)));
}

TEST(Measures, SixthDifferencesCancelWhatIsSmooth) {
  Values samples = quintic();
  EXPECT_LT(sixth_difference_noise(samples).value(), 1e-13);
  // The squares of the sixth binomial coefficients sum to 924, and there are 75 differences.
  samples[40] += 1e-3;
  EXPECT_NEAR(sixth_difference_noise(samples).value(), 1e-3 * std::sqrt(924.0 / 75), 1e-13);
  EXPECT_EQ(sixth_difference_noise(Values{0, 1, 64, 729, 4096, 15625, 46656}), 720);
}

TEST(Measures, RemovingTheTrendLeavesTheNoise) {
  // The weights of a sixth difference are orthogonal to every quintic.
  const Values weights = {1, -6, 15, -20, 15, -6, 1};
  Values noise(81);
  Values samples = quintic();
  for (std::size_t i = 0; i < weights.size(); ++i) {
    noise[20 + i] = 1e-6 * weights[i];
    samples[20 + i] += noise[20 + i];
  }
  const Values rest = without_trend(samples);
  for (std::size_t i = 0; i < noise.size(); ++i) {
    EXPECT_NEAR(rest.at(i), noise[i], 1e-13);
  }
}

TEST(Measures, NearbyParametersSpanOnePerCentEitherWay) {
  const Values values = nearby_parameters(200);
  ASSERT_EQ(values.size(), 81U);
  EXPECT_DOUBLE_EQ(values.front(), 198);
  EXPECT_EQ(values[40], 200);
  EXPECT_DOUBLE_EQ(values.back(), 202);
}

TEST(Measures, NoiseScalesTheComponentsThatCount) {
  TestProblem problem;
  problem.y0 = problem.reference = {0, 3, 0};
  problem.counted = {0, 1};
  std::vector<Solution> ends;
  for (int i = 0; i < 81; ++i) {
    const double sign = i % 2 == 0 ? 1 : -1;
    ends.push_back({.y = {0, 3 + sign, 100 * sign}});
  }
  // Six differences multiply an alternating sign by 64. The mixed size is 1 + 3.
  const Noise noise = measure_noise(problem, ends).value();
  EXPECT_DOUBLE_EQ(noise.level, 16 / std::sqrt(2.0));
  EXPECT_EQ(noise.noisiest_component, 1U);
  ends[7] = {"newton_failed"};
  EXPECT_FALSE(measure_noise(problem, ends));
}

}  // namespace
}  // namespace smoothdae::testset::measures_test
