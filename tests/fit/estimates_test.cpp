// What a fit finds, for each kind of model and data.
#include <gmock/gmock.h>

#include <numbers>

#include "fit/fixtures.hpp"

namespace fit_estimates_test {
namespace {

using namespace fit_fixtures;
using testing::Contains;
using testing::HasSubstr;

void expect_values(const FitResult& result, const std::vector<double>& values,
                   double share = 1e-6) {
  ASSERT_TRUE(result.ok()) << result.report();
  ASSERT_EQ(result.estimates.size(), values.size());
  for (std::size_t j = 0; j < values.size(); ++j) {
    EXPECT_NEAR(result.estimates[j].value, values[j], share * std::abs(values[j]))
        << result.report();
  }
}

// BoxBOD of NIST's Statistical Reference Datasets, with the data of Box, Hunter and Hunter (1978).
TEST(Fit, MeetsTheCertifiedValuesOfBoxBod) {
  const auto f = [](double /*t*/, auto y, auto b, auto out) { out[0] = b[1] * (b[0] - y[0]); };
  const Series data{.times = {1, 2, 3, 5, 7, 10}, .values = {109, 149, 149, 191, 213, 224}};
  for (const std::vector<double>& start : {std::vector{1.0, 1.0}, {100.0, 0.75}}) {
    for (const bool logarithmic : {false, true}) {
      for (const ExplicitForm& form : {explicit_form_of(f), ExplicitForm{f}}) {
        const FitResult result = fit({.explicit_form = form, .y0 = {0}, .parameters = start},
                                     {data}, first_parameters(2, logarithmic));
        expect_values(result, {213.80940889, 0.54723748542});
        EXPECT_NEAR(result.estimates[0].standard_error / 12.354515176, 1, 1e-6);
        EXPECT_NEAR(result.estimates[1].standard_error / 0.10455993237, 1, 1e-6);
        EXPECT_NEAR(result.cost / 1168.0088766, 1, 1e-6);
        EXPECT_EQ(result.degrees_of_freedom, 4);
      }
    }
  }
}

TEST(Fit, FindsTheRatesOfAChainFromAnyGuess) {
  Series data = sampled(middle_of_the_chain, 8, 8);
  data.index = 1;
  for (const bool logarithmic : {true, false}) {
    for (const double first : {0.01, 0.1, 1.0, 10.0}) {
      for (const double second : {0.01, 0.1, 1.0, 10.0}) {
        expect_values(fit(chain(first, second), {data}, first_parameters(2, logarithmic)),
                      {0.7, 0.2});
      }
    }
  }
}

TEST(Fit, ComesBackFromAGuessThatHasNoEffect) {
  for (const bool logarithmic : {true, false}) {
    for (const double guess : {1e-16, 1e-6, 20.0, 1e3, 1e9}) {
      expect_values(fit(decay(guess), {decayed(0.7)}, first_parameters(1, logarithmic)), {0.7});
    }
  }
}

TEST(Fit, DoesNotDependOnTheUnits) {
  for (const double unit : {1e-12, 1e12}) {
    Series data = decayed(0.7, 3 * unit);
    for (double& t : data.times) {
      t *= unit;
    }
    for (const double guess : {0.0, 0.1}) {
      expect_values(fit(decay(guess / unit, unit), {data}, {{.index = 0}, {.initial_value_of = 0}}),
                    {0.7 / unit, 3 * unit});
    }
  }
}

// The second series is 1e-9 of the first, and no weights make up for that.
TEST(Fit, SeesASeriesThatIsTinyBesideAnother) {
  const auto f = [](double /*t*/, auto y, auto k, auto out) {
    out[0] = -k[0] * y[0];
    out[1] = -k[1] * y[1];
  };
  Series tiny = decayed(0.3, 1e-9);
  tiny.index = 1;
  const Problem model{.explicit_form = explicit_form_of(f), .y0 = {1, 1e-9}, .parameters = {1, 1}};
  expect_values(fit(model, {decayed(0.7), tiny}, first_parameters(2, true)), {0.7, 0.3});
}

TEST(Fit, SeesASignalOnALargeBaseline) {
  for (const double base : {1e3, 1e6}) {
    const auto f = [=](double /*t*/, auto y, auto k, auto out) { out[0] = k[0] * (base - y[0]); };
    const Series data = sampled([=](double t) { return base + std::exp(-0.7 * t); }, 10, 5);
    const Problem model{.explicit_form = explicit_form_of(f), .y0 = {base + 1}, .parameters = {3}};
    expect_values(fit(model, {data}, first_parameters(1, true)), {0.7}, 1e-5);
  }
}

// Near t = 0 the model is the difference of two numbers near 1.
TEST(Fit, TakesAFormulaWithoutDerivatives) {
  const auto residual = [](double t, ConstVector y, ConstVector /*yp*/, ConstVector b, Vector r) {
    r[0] = b[0] * (1 - std::exp(-b[1] * t)) - y[0];
  };
  const Series data = sampled([](double t) { return 240 * (1 - std::exp(-5.5e-4 * t)); }, 14, 760);
  expect_values(fit({.residual = residual, .y0 = {0}, .parameters = {500, 1e-4}}, {data},
                    first_parameters(2, false)),
                {240, 5.5e-4}, 1e-4);
}

// With equal rates the two columns are the same, and no step of Gauss and Newton parts them.
TEST(Fit, LeavesASymmetricGuess) {
  const auto f = [](double /*t*/, auto y, auto k, auto out) {
    out[0] = -k[0] * y[0];
    out[1] = -k[1] * y[1];
  };
  const auto sum = [](double /*t*/, auto y, auto /*yp*/, auto out) { out[0] = y[0] + y[1]; };
  Series data = sampled([](double t) { return std::exp(-2 * t) + std::exp(-0.3 * t); }, 12, 6);
  data.of = Measured::derived;
  const FitResult result = fit({.explicit_form = explicit_form_of(f),
                                .y0 = {1, 1},
                                .parameters = {1, 1},
                                .derived = functions_of(1, sum)},
                               {data}, first_parameters(2, true));
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(std::max(result.estimates[0].value, result.estimates[1].value), 2, 1e-5);
}

TEST(Fit, MeasuresQuadraturesAtTimesInAnyOrder) {
  Problem model = decay(2);
  model.quadratures =
      functions_of(1, [](double /*t*/, auto y, auto /*yp*/, auto out) { out[0] = y[0]; });
  Series data{.of = Measured::quadratures, .times = {3, 0, 1, 3, 2}};
  for (const double t : data.times) {
    data.values.push_back((1 - std::exp(-0.7 * t)) / 0.7);
  }
  const FitResult result = fit(model, {data}, {{.index = 0}});
  expect_values(result, {0.7});
  EXPECT_NEAR(result.fitted[0][0].values[2], data.values[2], 1e-7);
}

TEST(Fit, RunsBackwards) {
  const Series data = sampled([](double t) { return std::exp(-0.7 * t); }, 5, -2);
  expect_values(fit(decay(0.1), {data}, {{.index = 0}}), {0.7});
}

TEST(Fit, KeepsToItsBounds) {
  const Series data = sampled([](double t) { return 1 + 2 * t; }, 4, 4);
  Problem model = line();
  model.residual = [inner = model.residual](double t, auto y, auto yp, auto p, Vector r) {
    EXPECT_LE(p[1], 1.5 * 1.01);  // Differences go a little beyond.
    return inner(t, y, yp, p, r);
  };
  // With the slope held, the offset is the mean of what is left.
  const FitResult result =
      fit(model, {data}, {{.index = 0}, {.index = 1, .bounds = Bounds::at_most(1.5)}});
  expect_values(result, {2.25, 1.5});
  EXPECT_TRUE(result.estimates[1].is_at_a_bound);
  EXPECT_EQ(result.estimates[1].interval.upper, 1.5);

  const FitResult fixed =
      fit(model, {data}, {{.index = 0}, {.index = 1, .bounds = Bounds::equal_to(1.5)}});
  expect_values(fixed, {2.25, 1.5});
  EXPECT_EQ(fixed.estimates[1].standard_error, 0);
  EXPECT_EQ(fixed.degrees_of_freedom, 3);
  EXPECT_TRUE(fixed.undetermined.empty());
}

TEST(Fit, FindsTheTimeAndTheSizeOfADose) {
  Problem model = decay(1, 0);
  model.parameters = {1, 0.3, 1};
  const auto dose = [](double /*t*/, auto y, auto /*yp*/, auto p, Vector after) {
    after[0] = y[0] + p[2];
  };
  model.jumps = {{.t = 0, .jump = {dose}}, {.t = 2, .jump = {dose}, .lag = 1}};
  const auto curve = [](double t) {
    return 5 * (std::exp(-0.7 * t) + (t > 2.2 ? std::exp(-0.7 * (t - 2.2)) : 0));
  };
  expect_values(fit(model, {sampled(curve, 10, 5)}, first_parameters(3, false)), {0.7, 0.2, 5});
}

TEST(Fit, CrossesABreakpointAndAnEvent) {
  // The level rises at p0 until t = 1, and then at 2 p0. At the height p1 it is emptied.
  const auto f = [](double t, auto /*y*/, auto p, auto out) {
    out[0] = (t < 1 ? 1.0 : 2.0) * p[0];
  };
  Problem model{
      .explicit_form = explicit_form_of(f),
      .y0 = {0},
      .parameters = {1.05, 4.1},
      .events = {[](double /*t*/, auto y, auto /*yp*/, auto p, Vector g) { g[0] = y[0] - p[1]; },
                 {Crossing::rising}},
      .breakpoints = {1}};
  model.events.jumps = {
      {[](double /*t*/, auto /*y*/, auto /*yp*/, Vector after) { after[0] = 0; }}};
  const Series data{.times = {0.5, 2, 3, 4}, .values = {0.5, 3, 1, 3}};
  expect_values(fit(model, {data}, first_parameters(2, false)), {1, 4});
}

// The guess reaches its cut-off before most measurements, and the truth before the last two.
TEST(Fit, HoldsTheStateAtACutOff) {
  Problem model = decay(3);
  model.events = {[](double /*t*/, auto y, auto /*yp*/, Vector g) { g[0] = y[0] - 0.05; },
                  {Crossing::falling},
                  true};
  const Series data = sampled([](double t) { return std::max(std::exp(-0.7 * t), 0.05); }, 10, 5);
  const FitResult result = fit(model, {data}, first_parameters(1, true));
  expect_values(result, {0.7});
  EXPECT_THAT(result.remarks, Contains(HasSubstr("comes before 2 of the 10 measurements")));
}

TEST(Fit, FindsARateFromTheTimeOfACutOff) {
  Problem model = decay(3);
  model.events = {[](double /*t*/, auto y, auto /*yp*/, Vector g) { g[0] = y[0] - 0.5; },
                  {Crossing::falling},
                  true};
  model.derived = {1, [](double t, auto /*y*/, auto /*yp*/, Vector out) { out[0] = t; }};
  const Series half_life{
      .of = Measured::derived, .times = {100}, .values = {std::numbers::ln2 / 0.7}};
  expect_values(fit(model, {half_life}, first_parameters(1, true)), {0.7});
}

TEST(Fit, DiscountsOutliersUnderARobustLoss) {
  Series data = sampled([](double t) { return std::exp(-0.7 * t); }, 40, 5, 1e-3);
  data.values[5] += 0.5;
  data.values[20] -= 30;
  EXPECT_GT(std::abs(fit(decay(0.3), {data}, {{.index = 0}}).estimates[0].value - 0.7), 0.1);
  for (const Loss loss : {Loss::huber, Loss::cauchy}) {
    for (const std::vector<double>& deviations : {std::vector<double>(), {1e-3}}) {
      data.standard_deviations = deviations;
      const FitResult result = fit(decay(0.3), {data}, {{.index = 0}}, {.loss = loss});
      expect_values(result, {0.7}, 3e-3);
      EXPECT_LT(result.estimates[0].standard_error, 1e-3);
      EXPECT_THAT(result.remarks, Contains(HasSubstr("2 of the 40 measurements for outliers")));
    }
  }
}

Problem oscillator(double frequency) {
  const auto f = [](double /*t*/, auto y, auto p, auto out) {
    out[0] = p[0] * y[1];
    out[1] = -p[0] * y[0];
  };
  return {.explicit_form = explicit_form_of(f), .y0 = {0, 1}, .parameters = {frequency}};
}

TEST(Fit, FindsAFrequencyFromSeveralStarts) {
  Series data = sampled([](double t) { return std::sin(5 * t); }, 40, 6, 0.01);
  data.standard_deviations = {0.01};
  const std::vector<FitParameter> frequency = {{.index = 0, .bounds = {0.5, 8}}};
  const FitResult local = fit(oscillator(1), {data}, frequency);
  EXPECT_THAT(local.remarks, Contains(HasSubstr("only a local minimum")));

  const FitResult drawn = fit(oscillator(1), {data}, frequency, {.starts = 10});
  expect_values(drawn, {5}, 1e-3);
  EXPECT_EQ(drawn.starts.size(), 10);
  EXPECT_EQ(drawn.starts[0].cost, local.cost);
  EXPECT_TRUE(drawn.remarks.empty());
  expect_values(fit(oscillator(1), {data}, frequency, {.guesses = {{5.2}}}), {5}, 1e-3);
}

}  // namespace
}  // namespace fit_estimates_test
