// Comparisons with the DASPK 2.0 that GNU Octave's library holds, run as a black box.
#include <dlfcn.h>
#include <gtest/gtest.h>

#include <cmath>
#include <cstring>
#include <iostream>
#include <string>

#include "harness/digits.hpp"
#include "harness/solving.hpp"

namespace smoothdae::testset {
namespace {

// Means over a sweep of tolerances. Single runs scatter by tens of per cent.
struct Comparison {
  double step_ratio = 1;  // Ours over DASPK's, in the geometric mean.
  double residual_ratio = 1;
  double extra_digits = 0;
};

class AgainstDaspk : public testing::TestWithParam<const char*> {
 protected:
  void SetUp() override {
    if (std::strlen(SMOOTHDAE_OCTAVE_LIBRARY) == 0) {
      GTEST_SKIP() << "GNU Octave's library was not found when the build was configured";
    }
    // Deep binding keeps the library's calls of DDAWTS and XERRWD away from ours.
    void* library = dlopen(SMOOTHDAE_OCTAVE_LIBRARY, RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
    ASSERT_NE(library, nullptr) << SMOOTHDAE_OCTAVE_LIBRARY;
    daspk_ = reinterpret_cast<Ddaspk*>(dlsym(library, "ddaspk_"));
    ASSERT_NE(daspk_, nullptr);
    ASSERT_NE(daspk_, &daspk2::ddaspk_);
  }

  // Tol = 1e-4 to 1e-10, ten values a decade.
  Comparison sweep(const char* controller) {
    constexpr int count = 61;
    const auto factor = [](std::int64_t ours, std::int64_t theirs) {
      return std::pow(static_cast<double>(ours) / static_cast<double>(theirs), 1.0 / count);
    };
    const TestProblem& problem = *find_problem(GetParam());
    Comparison mean;
    for (int i = 0; i < count; ++i) {
      const double tol = std::pow(10, -4 - i / 10.0);
      const Solution ours = solve_through_daspk2(problem, tol, controller);
      const Solution theirs = solve_through(*daspk_, problem, tol);
      if (!ours.ok() || !theirs.ok()) {
        ADD_FAILURE() << "at " << tol << " ours: " << ours.status << ", DASPK: " << theirs.status;
        continue;
      }
      mean.step_ratio *= factor(ours.statistics.steps, theirs.statistics.steps);
      mean.residual_ratio *= factor(ours.statistics.residuals, theirs.statistics.residuals);
      mean.extra_digits += (mescd(problem, tol, ours.y) - mescd(problem, tol, theirs.y)) / count;
    }
    std::cout << problem.name << ", " << controller << " against DASPK: steps " << mean.step_ratio
              << ", residual calls " << mean.residual_ratio << ", digits " << std::showpos
              << mean.extra_digits << std::noshowpos << '\n';
    return mean;
  }

 private:
  Ddaspk* daspk_ = nullptr;
};

TEST_P(AgainstDaspk, ClassicTakesTheSameStepsWithinFivePerCent) {
  const Comparison classic = sweep("classic");
  EXPECT_NEAR(classic.step_ratio, 1, 0.05);
  EXPECT_NEAR(classic.extra_digits, 0, 0.15);
}

TEST_P(AgainstDaspk, TheDefaultTakesFewerStepsForMuchTheSameDigits) {
  const Comparison h211b = sweep("h211b");
  EXPECT_LT(h211b.step_ratio, 1);
  EXPECT_GT(h211b.extra_digits, -0.3);
}

INSTANTIATE_TEST_SUITE_P(Sweep, AgainstDaspk,
                         testing::Values("chemakzo", "hires", "medakzo", "pollu"),
                         [](const auto& test) { return std::string(test.param); });

}  // namespace
}  // namespace smoothdae::testset
