// Statements without any scale, whose guesses are very poor, very good, or tiny by chance.
#include <cmath>

#include "optimal/fixtures.hpp"

namespace smoothdae::optimal::test::scaling_test {
namespace {

class Unscaled : public EveryWay {
 protected:
  Unscaled() { options.termination = {}; }
};
INSTANTIATE_TEST_SUITE_P(By, Unscaled, EveryWay::all(), EveryWay::name);

// y' = a y + b p from y = 1.
smoothdae::Problem linear(double a, double b, double guess) {
  const auto slope = [=](double /*t*/, ConstVector y, ConstVector p, Vector f) {
    f[0] = a * y[0] + b * p[0];
  };
  return {.explicit_form = ExplicitForm{slope}, .y0 = {1}, .parameters = {guess}};
}

// y' = k y, measured where k = 0.2.
Problem growth(double guess) {
  const auto slope = [](double /*t*/, ConstVector y, ConstVector k, Vector f) {
    f[0] = k[0] * y[0];
  };
  return {.model = {.explicit_form = ExplicitForm{slope}, .y0 = {1}, .parameters = {guess}},
          .stages = {{.duration = 10, .intervals = 2}},
          .parameters = {{.index = 0, .bounds = {0, 5}}},
          .objectives = {{.measurements = {{4, 0, std::exp(0.8)}, {10, 0, std::exp(2)}}}}};
}

TEST_P(Unscaled, AnObjectiveThatStartsAtTenTrillionIsStillMinimised) {
  const Result result = run(growth(1.5));
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.design.parameters[0], 0.2, 1e-4);
  EXPECT_NEAR(result.history.back().objective, result.objective, 1e-9);
}

// Beyond k = 20 the solution has vanished by the measurement, and the objective is flat.
TEST_P(Unscaled, ALogarithmicRateDoesNotLeapOntoAPlateau) {
  const auto slope = [](double /*t*/, ConstVector y, ConstVector k, Vector f) {
    f[0] = -k[0] * y[0];
  };
  const Result result =
      run({.model = {.explicit_form = ExplicitForm{slope}, .y0 = {1}, .parameters = {1}},
           .stages = {{.duration = 1}},
           .parameters = {{.index = 0, .logarithmic = true}},
           .objectives = {{.measurements = {{1, 0, std::exp(-2)}}}}});
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.design.parameters[0], 2, 1e-4);
}

// Logistic growth from 0.5 towards 10, at the rate 0.8.
TEST_P(Unscaled, BoundsThatAreFarAwayDoNotSpoilAFit) {
  const auto slope = [](double /*t*/, ConstVector y, ConstVector p, Vector f) {
    f[0] = p[0] * y[0] * (1 - y[0] / p[1]);
  };
  const Bounds generous{1e-3, 1e6};
  Problem problem{
      .model = {.explicit_form = ExplicitForm{slope}, .y0 = {2}, .parameters = {0.1, 3, 2}},
      .stages = {{.duration = 10}},
      .parameters = {{0, generous},
                     {1, generous},
                     {.index = 2, .bounds = generous, .initial_value_of = 0}},
      .objectives = {{}}};
  for (const double t : {1, 2, 3, 4, 5, 6, 7, 8, 9, 10}) {
    problem.objectives[0].measurements.push_back({t, 0, 10 / (1 + 19 * std::exp(-0.8 * t))});
  }
  const Result result = run(problem);
  EXPECT_THAT(result.design.parameters,
              testing::Pointwise(testing::DoubleNear(1e-3), {0.8, 10.0, 0.5}))
      << result.report();
}

TEST_P(Unscaled, APerfectGuessStays) {
  const Result result = run(growth(0.2));
  ASSERT_TRUE(result.ok()) << result.report();
  EXPECT_NEAR(result.design.parameters[0], 0.2, 1e-6);
}

// Riccati's equation gives sqrt(2) + 1 for a long run, which a broken line comes near.
TEST_P(Unscaled, AnUnstablePlantIsBroughtToRest) {
  const Functions cost{1, [](double /*t*/, ConstVector y, ConstVector /*yp*/, ConstVector u,
                             Vector f) { f[0] = y[0] * y[0] + u[0] * u[0]; }};
  const Result result = run({.model = linear(1, 1, 0),
                             .stages = {{.duration = 8, .intervals = 4}},
                             .controls = {{.index = 0, .degree = 3, .continuous = true}},
                             .objectives = {{.integrand = cost}}});
  EXPECT_NEAR(result.objective, std::sqrt(2) + 1, 2e-3) << result.report();
}

TEST_P(Unscaled, AGuessOfZeroOrNearlySoDoesNotHideTheOptimum) {
  for (const double guess : {0.0, 1e-9}) {
    const Result result = run({.model = linear(0, 1e-6, guess),
                               .stages = {{.duration = 1, .intervals = 2}},
                               .parameters = {{.index = 0, .bounds = {-2e6, 2e6}}},
                               .objectives = {{.measurements = {{1, 0, 2}}}}});
    EXPECT_TRUE(result.ok()) << result.report();
    EXPECT_NEAR(result.design.parameters[0], 1e6, 100);
  }
}

TEST_P(Unscaled, AnObjectiveWithoutAMinimumIsNoSuccess) {
  const Functions height{
      1, [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) { f[0] = y[0]; }};
  options.termination.max_iterations = 25;
  const Result result = run({.model = linear(0, 1, 1),
                             .stages = {{.duration = 1}},
                             .parameters = {{.index = 0}},
                             .objectives = {{.at_the_end = height}}});
  EXPECT_FALSE(result.ok()) << result.report();
}

}  // namespace
}  // namespace smoothdae::optimal::test::scaling_test
