// Adjoint gradients against the references, by every linear solver and every source of products.
#include "harness/gradients.hpp"

#include <gmock/gmock.h>

#include <cstddef>
#include <string>
#include <vector>

namespace smoothdae::testset::gradients_test {
namespace {

struct Way {
  LinearMethod linear;
  Source source;
};

// A Krylov method takes no Jacobian.
std::vector<Way> all_ways() {
  std::vector<Way> ways;
  for (const LinearMethod linear : linear_methods) {
    for (const Source source : all_sources) {
      if ((linear != LinearMethod::krylov || source != Source::jacobian) &&
          (linear != LinearMethod::sparse || !why_no_sparse_solver())) {
        ways.push_back({linear, source});
      }
    }
  }
  return ways;
}

std::vector<Way> ways_without_dense() {
  std::vector<Way> ways = all_ways();
  std::erase_if(ways, [](const Way& way) { return way.linear == LinearMethod::dense; });
  return ways;
}

std::string label(const testing::TestParamInfo<Way>& info) {
  return name_of(info.param.linear) + "_" + name_of(info.param.source);
}

// S and Q at the end, and one more reference if there is any.
std::vector<Reference> sums_of(const SensitivityProblem& problem, double t = -1,
                               std::size_t index = 0) {
  std::vector<Reference> chosen = problem.references;
  std::erase_if(chosen, [&](const Reference& known) {
    return known.quantity == Quantity::y ? known.t != t || known.index != index
                                         : known.t != problem.times.back();
  });
  return chosen;
}

// To the bounds of forward sensitivities with exact derivatives: 100 Tol and the references' error.
GradientResult expect_references(const Way& way, const SensitivityProblem& problem,
                                 const std::vector<Reference>& references, double tol) {
  Problem statement = statement_for(way.source, way.linear, problem);
  constexpr std::size_t large = 500;
  const bool has_pullbacks = statement.pullback || way.source == Source::templated;
  if (!has_pullbacks && statement.y0.size() > large) {
    statement.quadratures = terms_of_q(way.source, statement.y0.size());
  }
  const double end = problem.times.back();
  std::vector<Objective> objectives;
  objectives.reserve(references.size());
  for (const Reference& known : references) {
    objectives.push_back(objective_for(known, statement, end));
  }
  GradientResult result = gradient(statement, end, objectives, options_for(problem, tol));
  EXPECT_TRUE(result.ok()) << result.message;
  const Errors errors = errors_of(statement, references, result.gradients);
  const Errors bounds = bounds_for(ResidualMethod::user, problem, tol);
  EXPECT_LE(errors.values, bounds.values);
  EXPECT_LE(errors.sensitivities, bounds.sensitivities);

  const AdjointStatistics& work = result.statistics;
  EXPECT_EQ(work.pullbacks > 0, has_pullbacks);
  EXPECT_EQ(work.tangents > 0, way.source == Source::derivative);
  EXPECT_EQ(work.jacobians > 0, way.source == Source::jacobian);
  EXPECT_LE(work.backward.steps, 5 * work.forward.steps);
  return result;
}

using SmallGradients = testing::TestWithParam<Way>;
using LargeGradients = testing::TestWithParam<Way>;
INSTANTIATE_TEST_SUITE_P(By, SmallGradients, testing::ValuesIn(all_ways()), label);
INSTANTIATE_TEST_SUITE_P(By, LargeGradients, testing::ValuesIn(ways_without_dense()), label);

TEST_P(SmallGradients, HeatControl) {
  const SensitivityProblem problem = heat_control();
  expect_references(GetParam(), problem, problem.references, 1e-8);
}

TEST_P(SmallGradients, Heat2d) {
  const SensitivityProblem problem = heat2d(10).until(0.16);
  expect_references(GetParam(), problem, sums_of(problem, 0.04, 2 + 12 * 5), 1e-7);
}

// The node (5, 20) tells the two parameters apart. The gradients in u0 are from a matrix
// exponential.
TEST_P(LargeGradients, Heat2d) {
  constexpr std::size_t middle = 20 + 42 * 20;
  constexpr std::size_t aside = 5 + 42 * 20;
  constexpr double tol = 1e-6;
  const SensitivityProblem problem = heat2d().until(0.16);
  const GradientResult result =
      expect_references(GetParam(), problem, sums_of(problem, 0.04, aside), tol);
  const std::vector<double>& of_s = result.gradients.at(1).y0;
  const std::vector<double>& of_q = result.gradients.at(2).y0;
  EXPECT_NEAR(of_s[middle] / 3.853838162e-3, 1, 100 * tol);
  EXPECT_NEAR(of_s[aside] / 1.441688436e-3, 1, 100 * tol);
  EXPECT_NEAR(of_q[middle] / 7.007362105e-2, 1, 100 * tol);
  EXPECT_NEAR(of_q[aside] / 3.290609450e-2, 1, 100 * tol);
  EXPECT_EQ(of_q[20], 0);  // On the edge.
}

TEST_P(LargeGradients, FoodwebInItsTransient) {
  const SensitivityProblem problem = foodweb().until(0.1);
  expect_references(GetParam(), problem, sums_of(problem, 0.01, 799), problem.tol);
}

TEST_P(LargeGradients, FoodwebWithPredators) {
  const SensitivityProblem problem = foodweb();
  expect_references(GetParam(), problem, sums_of(problem), problem.tol);
}

TEST_P(LargeGradients, FoodwebWithoutPredators) {
  const SensitivityProblem problem = foodweb(Web::no_predators);
  expect_references(GetParam(), problem, problem.references, problem.tol);
}

TEST(DenseGradients, FoodwebInItsTransient) {
  const SensitivityProblem problem = foodweb().until(0.1);
  expect_references({LinearMethod::dense, Source::by_hand}, problem, sums_of(problem), problem.tol);
}

}  // namespace
}  // namespace smoothdae::testset::gradients_test
