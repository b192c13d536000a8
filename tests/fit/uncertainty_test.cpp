// How sure a fit says it is.
#include <gmock/gmock.h>

#include "fit/fixtures.hpp"

namespace fit_uncertainty_test {
namespace {

using namespace fit_fixtures;
using testing::Contains;
using testing::HasSubstr;

// The line through these is 0.6 + 0.8 t. With the mean time 3 and the sum 10 of its squared
// distances, the textbook formulas of linear regression give all the rest.
const Series points{.times = {1, 2, 3, 4, 5}, .values = {1, 3, 2, 5, 4}};
constexpr double variance = 3.6 / 3;

TEST(FitUncertainty, IsThatOfLinearRegression) {
  Series data = points;
  data.times.push_back(8);
  data.values.push_back(gap);
  const FitResult result = fit(line(), {data}, first_parameters(2, false));
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_EQ(result.measurements, 5);
  EXPECT_NEAR(result.cost, 3.6, 1e-6);
  EXPECT_NEAR(result.noise, std::sqrt(variance), 1e-6);
  EXPECT_NEAR(result.covariance[0][0], variance * (0.2 + 0.9), 1e-6);
  EXPECT_NEAR(result.covariance[1][1], variance / 10, 1e-6);
  EXPECT_NEAR(result.covariance[0][1], -variance * 0.3, 1e-6);
  EXPECT_NEAR(result.correlations[1][0], -0.3 / std::sqrt(0.11), 1e-6);
  constexpr double student = 3.182446305;  // For 3 degrees of freedom.
  EXPECT_NEAR(result.estimates[1].interval.upper, 0.8 + student * std::sqrt(variance / 10), 1e-6);
  const FittedSeries& curve = result.fitted[0][0];
  EXPECT_NEAR(curve.residuals[1], 0.8, 1e-6);
  EXPECT_TRUE(std::isnan(curve.residuals[5]));
  EXPECT_NEAR(curve.values[5], 7, 1e-6);
  EXPECT_NEAR(curve.band[5].lower, 7 - student * std::sqrt(variance * (0.2 + 2.5)), 1e-5);
}

TEST(FitUncertainty, GoesByGivenDeviationsButOnlyByTheRatiosOfWeights) {
  Series data = points;
  data.weights = {100};
  EXPECT_NEAR(fit(line(), {data}, first_parameters(2, false)).covariance[1][1], variance / 10,
              1e-6);
  data.weights = {1, 0, 0, 0, 1};
  const FitResult exact = fit(line(), {data}, first_parameters(2, false));
  EXPECT_NEAR(exact.estimates[1].value, 0.75, 1e-6);
  EXPECT_EQ(exact.estimates[1].standard_error, HUGE_VAL);
  EXPECT_THAT(exact.remarks, Contains(HasSubstr("too few measurements")));
  data.weights = {};
  data.standard_deviations = {2};
  const FitResult known = fit(line(), {data}, first_parameters(2, false), {.confidence = 0.99});
  EXPECT_NEAR(known.cost, 0.9, 1e-6);
  EXPECT_NEAR(known.estimates[1].interval.upper, 0.8 + 2.575829304 * std::sqrt(0.4), 1e-6);
}

TEST(FitUncertainty, TakesTheQuantilesOfTheTables) {
  for (const auto& [degrees, quantile] : {std::pair(1, 12.706205),
                                          {2, 4.302653},
                                          {10, 2.228139},
                                          {1000, 1.962339},
                                          {2000, 1.961151}}) {
    const Series data = sampled([](double t) { return t; }, degrees + 2, 1, 0.1);
    const Estimate slope = fit(line(), {data}, first_parameters(2, false)).estimates[1];
    EXPECT_NEAR((slope.interval.upper - slope.value) / slope.standard_error, quantile, 1e-6);
  }
}

// A fair interval misses these limits in one of 300 such trials.
TEST(FitUncertainty, CoversTheTruthAsOftenAsItSays) {
  for (const Loss loss : {Loss::squares, Loss::huber}) {
    std::array<int, 2> covered{};
    for (unsigned seed = 1; seed <= 1000; ++seed) {
      const Series data =
          sampled([](double t) { return 3 * std::exp(-0.7 * t); }, 20, 5, 0.1, seed);
      const FitResult result =
          fit(decay(1), {data}, {{.index = 0, .logarithmic = true}, {.initial_value_of = 0}},
              {.accuracy = 1e-3, .loss = loss});
      ASSERT_TRUE(result.ok()) << seed << result.report();
      covered[0] += result.estimates[0].interval.violation(0.7) == 0 ? 1 : 0;
      covered[1] += result.estimates[1].interval.violation(3) == 0 ? 1 : 0;
    }
    EXPECT_THAT(covered, testing::Each(testing::AllOf(testing::Ge(930), testing::Le(970))));
  }
}

TEST(FitUncertainty, NamesWhatTheDataLeaveOpen) {
  // Only the product of the first two counts, and the third not at all.
  const auto f = [](double /*t*/, auto y, auto p, auto out) { out[0] = -p[0] * p[1] * y[0]; };
  for (const bool logarithmic : {true, false}) {
    for (const ExplicitForm& form : {explicit_form_of(f), ExplicitForm{f}}) {
      std::vector<FitParameter> parameters = first_parameters(3, logarithmic);
      parameters.push_back({.initial_value_of = 0});
      const Series data = decayed(0.7, 3, 0.01);
      const FitResult result =
          fit({.explicit_form = form, .y0 = {1}, .parameters = {1, 4, 1}}, {data}, parameters);
      ASSERT_TRUE(result.ok()) << result.report();
      EXPECT_THAT(result.remarks, testing::UnorderedElementsAre(
                                      "The data do not determine p[2].",
                                      "The data do not determine p[0] and p[1] apart. Relative "
                                      "changes in the ratio 1 : -1 hardly show."));
      EXPECT_EQ(result.undetermined.size(), 2);
      EXPECT_EQ(result.estimates[0].standard_error, HUGE_VAL);
      const FitResult plain = fit(decay(1), {data}, {{.index = 0}, {.initial_value_of = 0}});
      EXPECT_EQ(result.degrees_of_freedom, 8);
      EXPECT_NEAR(result.estimates[3].standard_error, plain.estimates[1].standard_error, 1e-6);
    }
  }
}

TEST(FitUncertainty, NamesAParameterThatTheNoiseDrowns) {
  Series data = decayed(1e-3);
  data.standard_deviations = {0.1};
  const FitResult result = fit(decay(1), {data}, {{.name = "k", .index = 0, .logarithmic = true}});
  EXPECT_THAT(result.remarks, Contains("The data do not determine k."));
}

TEST(FitReport, IsATable) {
  const FitResult result =
      fit(line(), {points}, {{.name = "\xce\xb1", .index = 0}, {.name = "the\nslope", .index = 1}});
  EXPECT_THAT(result.report(),
              testing::StartsWith("converged\n\n"
                                  "Parameter  Estimate  Std. error  Lower 95 %  Upper 95 %\n"
                                  "\xce\xb1             0.600         1.1       -3.06        4.26\n"
                                  "the slope     0.800        0.35      -0.302        1.90\n\n"
                                  "Correlation       \xce\xb1\n"
                                  "the slope    -0.905\n\n"
                                  "cost 3.6, residual standard deviation 1.10; "
                                  "5 measurements, 3 degrees of freedom\n"));
}

}  // namespace
}  // namespace fit_uncertainty_test
