// Statements without any scale, whose guesses are very poor, very good, or tiny by chance.
#include <cmath>

#include "optimal/fixtures.hpp"

namespace smoothdae::optimal::test {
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
  return {.y0 = {1}, .parameters = {guess}, .explicit_form = ExplicitForm{slope}};
}

// y' = k y, measured where k = 0.2.
Problem growth(double guess) {
  const auto slope = [](double /*t*/, ConstVector y, ConstVector k, Vector f) {
    f[0] = k[0] * y[0];
  };
  return {.model = {.y0 = {1}, .parameters = {guess}, .explicit_form = ExplicitForm{slope}},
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
}  // namespace smoothdae::optimal::test
