// The problems with sensitivities: their derivatives, closed forms and preconditioners.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "harness/combinations.hpp"
#include "harness/digits.hpp"
#include "harness/preconditioners.hpp"

namespace smoothdae::testset::sensitivity_problems_test {
namespace {

// Numbers of about that size with no pattern to them.
std::vector<double> near(std::vector<double> values, double phase) {
  for (double& value : values) {
    phase += 1;
    value = (value == 0 ? 0.01 : value) * (1 + std::sin(phase) / 4);
  }
  return values;
}

std::vector<double> moved(std::vector<double> x, double step, const std::vector<double>& rate) {
  for (std::size_t i = 0; i < x.size(); ++i) {
    x[i] += step * rate[i];
  }
  return x;
}

// Against a central difference along a direction that moves every argument.
void expect_derivative(const Problem& problem, const Callback<Vector>& function, std::size_t count,
                       const Derivative& derivative) {
  const std::vector<double> y = near(problem.y0, 0);
  const std::vector<double> yp = near(problem.yp0, 0.3);
  const std::vector<double> dy = near(y, 0.7);
  const std::vector<double> dyp = near(yp, 1.9);
  const std::vector<double> dp = near(problem.parameters, 2.3);
  std::vector<Entry> entries;
  entries.reserve(dp.size());
  for (const double rate : dp) {
    entries.push_back({entries.size(), rate});
  }
  std::vector<double> result(count, std::nan(""));
  const Tangent tangent{dy, dyp, {entries}, result};
  ASSERT_EQ(derivative(1, y, yp, problem.parameters, {&tangent, 1}), Evaluation::ok);

  const double h = 1e-5;
  const auto at = [&](double step) {
    std::vector<double> values(count);
    function(1, moved(y, step, dy), moved(yp, step, dyp), moved(problem.parameters, step, dp),
             values);
    return values;
  };
  const std::vector<double> difference = moved(at(h), -1, at(-h));
  for (std::size_t i = 0; i < count; ++i) {
    EXPECT_LT(mixed_error(result[i], difference[i] / (2 * h)), 1e-6) << i;
  }
}

TEST(SensitivityProblems, BothKindsOfDerivativeAgreeWithDifferences) {
  for (const SensitivityProblem& problem :
       {heat2d(5), foodweb(), index1(), index2(), index2_linear()}) {
    SCOPED_TRACE(problem.name);
    const Problem& given = problem.statement;
    for (const Derivatives& kind : {problem.by_hand, problem.automatic}) {
      expect_derivative(given, given.residual, given.y0.size(), kind.residual);
      expect_derivative(given, given.quadratures.values, given.quadratures.count, kind.quadratures);
      expect_derivative(given, given.derived.values, given.derived.count, kind.derived);
    }
  }
}

TEST(SensitivityProblems, TheDerivativesOfTheTestSetAgreeWithDifferences) {
  for (const char* name : {"chemakzo", "hires", "medakzo", "orego", "plei", "pollu", "vdpol"}) {
    SCOPED_TRACE(name);
    const TestProblem& problem = *find_problem(name);
    const Problem given = parametric_statement_of(problem);
    expect_derivative(given, given.residual, given.y0.size(), problem.derivative);
  }
}

TEST(SensitivityProblems, PolluWithItsRatesIsTheTestSets) {
  const SensitivityProblem pollu = pollu_with_rates();
  const Problem& given = pollu.statement;
  ASSERT_EQ(given.sensitivities.size(), 25U);
  expect_derivative(given, given.residual, given.y0.size(), pollu.automatic.residual);

  const std::vector<double> y = near(given.y0, 0);
  std::vector<double> r(y.size());
  std::vector<double> original(y.size());
  given.residual(0, y, given.yp0, given.parameters, r);
  find_problem("pollu")->residual(0, y, given.yp0, original);
  EXPECT_EQ(r, original);
}

void expect_among(const std::vector<Reference>& references, const Reference& expected) {
  const auto found = std::ranges::find_if(references, [&](const Reference& one) {
    return one.t == expected.t && one.quantity == expected.quantity && one.index == expected.index;
  });
  ASSERT_NE(found, references.end());
  EXPECT_NEAR(found->value / expected.value, 1, 1e-9);
  for (std::size_t d = 0; d < expected.derivatives.size(); ++d) {
    EXPECT_NEAR(found->derivatives[d] / expected.derivatives[d], 1, 1e-9);
  }
}

// These were computed apart from this code, and confirmed by a matrix exponential.
TEST(SensitivityProblems, TheClosedFormsOfHeat2dGiveKnownValues) {
  using enum Quantity;
  const std::size_t middle = 20 + 42 * 20;
  const std::size_t aside = 5 + 42 * 20;
  const std::vector<Reference> known = {
      {0.01, y, middle, 0.8453250770, {-0.07347865905}},
      {0.04, y, middle, 0.4815537283, {-0.1876110007}},
      {0.16, y, middle, 0.04527027316, {-0.07145290700}},
      {0.64, y, middle, 3.491113593e-6, {-2.204099524e-5}},
      {0.01, y, aside, 0.3352662067, {-0.04498796888, -0.02914252986}},
      {0.04, y, aside, 0.1811361572, {-0.07369034443, -0.07056976972}},
      {0.01, derived, 0, 321.5053472, {-63.57639735, -63.57639735}},
      {0.04, derived, 0, 98.36401752, {-77.62870307}},
      {0.16, derived, 0, 0.8637924746, {-2.726758283}},
      {0.64, derived, 0, 5.137016069e-9, {-6.486465918e-8}},
      {0.01, quadrature, 0, 6.703156677, {-0.3414908146, -0.3414908146}},
      {0.04, quadrature, 0, 20.24349016, {-3.529141174}},
      {0.16, quadrature, 0, 35.37275636, {-15.21781806}},
      {0.64, quadrature, 0, 36.93663467, {-18.46755586}},
      {10.24, quadrature, 0, 36.93675528, {-18.46837764}}};
  const SensitivityProblem problem = heat2d(40);
  for (const Reference& expected : known) {
    expect_among(problem.references, expected);
  }
  expect_among(heat2d(10).references, {0.16, derived, 0, 0.06468935046, {-0.2029217026}});
  expect_among(heat2d(10).references, {0.16, quadrature, 0, 2.527419463, {-1.084749259}});
}

// The derivative along (x, cj x) is the matrix times x.
TEST(SensitivityProblems, ThePreconditionersRemoveMostOfTheErrorOfAShortStep) {
  const double cj = 2e3;
  for (const SensitivityProblem& problem : {heat2d(), foodweb(), index2()}) {
    const Problem& given = problem.statement;
    const std::vector<double>& x = given.y0;
    const std::vector<double> slopes = moved(x, cj - 1, x);
    std::vector<double> b(x.size());
    const Tangent tangent{.y = x, .yp = slopes, .result = b};
    problem.by_hand.residual(0, given.y0, given.yp0, given.parameters, {&tangent, 1});
    const Krylov krylov = krylov_for(problem);
    ASSERT_EQ(krylov.set_up(0, given.y0, given.yp0, given.parameters, cj), Evaluation::ok);
    krylov.precondition(0, given.y0, given.yp0, given.parameters, cj, b);
    EXPECT_LT(largest_difference(b, x), 0.1 * std::ranges::max(x)) << problem.name;
  }
}

TEST(SensitivityProblems, ErrorsAreMixedAndThoseOfSensitivitiesScaled) {
  const SensitivityProblem problem{
      .statement = {.sensitivities = scaled_directions({4})},
      .references = {{1, Quantity::derived, 0, 3, {0.25}}, {1, Quantity::y, 0, 1}}};
  State state{.t = 1, .y = {1.25}, .derived = {4}, .sensitivities = {{.derived = {0.5}}}};
  EXPECT_EQ(errors_of(problem, {state}).values, 0.25);
  EXPECT_EQ(errors_of(problem, {state}).sensitivities, 0.5);
  state.sensitivities[0].derived[0] = std::nan("");
  EXPECT_FALSE(errors_of(problem, {state}).within({1e300, 1e300}));
}

}  // namespace
}  // namespace smoothdae::testset::sensitivity_problems_test
