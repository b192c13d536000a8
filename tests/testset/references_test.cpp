// Every corrector, residual method and linear solver against reference values.
#include <gtest/gtest.h>

#include <string>
#include <tuple>

#include "harness/combinations.hpp"
#include "harness/noise.hpp"

namespace smoothdae::testset::references_test {
namespace {

using Choices = std::tuple<SensitivityCorrector, ResidualMethod, LinearMethod>;

class References : public testing::TestWithParam<Choices> {
 protected:
  void SetUp() override {
    if (const auto reason = why_no_sparse_solver(); reason && way_.linear == LinearMethod::sparse) {
      GTEST_SKIP() << *reason;
    }
  }

  void expect_to_meet(const SensitivityProblem& problem) const {
    SCOPED_TRACE(problem.name);
    ASSERT_FALSE(problem.references.empty());
    const Result result = solve_by(way_, problem, problem.tol);
    ASSERT_TRUE(result.ok()) << result.report();
    const Errors errors = errors_of(problem, result.outputs);
    const Errors bounds = bounds_for(way_.residuals, problem, problem.tol);
    EXPECT_LE(errors.values, bounds.values);
    EXPECT_LE(errors.sensitivities, bounds.sensitivities);
  }

 private:
  Combination way_ = {std::get<0>(GetParam()), std::get<1>(GetParam()), std::get<2>(GetParam())};
};

TEST_P(References, Heat2d) {
  expect_to_meet(heat2d(8));
}

// The references at t = 0 hold the predators' first sensitivities.
TEST_P(References, Foodweb) {
  expect_to_meet(foodweb().until(0.01));
}

TEST_P(References, ExactGradients) {
  for (const SensitivityProblem& problem : {index1(), index2(), index2_linear()}) {
    expect_to_meet(problem);
  }
}

std::string name_of_test(const testing::TestParamInfo<Choices>& info) {
  const auto [corrector, residuals, linear] = info.param;
  return name_of(corrector) + "_" + name_of(residuals) + "_" + name_of(linear);
}

INSTANTIATE_TEST_SUITE_P(Sensitivities, References,
                         testing::Combine(testing::ValuesIn(correctors),
                                          testing::ValuesIn(residual_methods),
                                          testing::ValuesIn(linear_methods)),
                         name_of_test);

// The difference in time that stands for the hidden constraint is coarser than these.
TEST(IndexTwo, StartsAtTheTightestTolerances) {
  const SensitivityProblem problem = index2();
  const Combination way{SensitivityCorrector::staggered, ResidualMethod::user, LinearMethod::dense};
  for (const double tol : {1e-11, 1e-12}) {
    const Result result = solve_by(way, problem, tol);
    ASSERT_TRUE(result.ok()) << result.report();
    EXPECT_LE(errors_of(problem, result.outputs).sensitivities, 1e-9);
  }
}

TEST(SensitivityNoise, IsAtMostATenthOfThatUnderClassic) {
  for (const char* name : {"chemakzo", "hires"}) {
    const auto noise = measure_sensitivity_noise(*find_problem(name), {Controller::classic(), {}});
    EXPECT_LT(noise[1].level.value(), noise[0].level.value() / 10) << name;
  }
}

}  // namespace
}  // namespace smoothdae::testset::references_test
