// The comparison at equal accuracy, on made-up solvers whose work is known in closed form.
#include "harness/equal_accuracy.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace smoothdae::testset::equal_accuracy_test {
namespace {

// With x = -log10 Tol it has offset + slope x digits. Its work is 10^(digits / order) times a cost.
struct Model {
  double offset = 0;
  double slope = 1;
  double order = 5;
  double seconds = 1;
  double residuals = 1e9;  // Large, so that rounding to a count does not show.

  [[nodiscard]] std::vector<Run> runs() const {
    std::vector<Run> runs;
    for (const double tol : tolerance_range(1e-4, 1e-10, 1)) {
      const double digits = offset - slope * std::log10(tol);
      const double work = std::pow(10.0, digits / order);
      const Statistics counts{.residuals = std::llround(residuals * work)};
      runs.push_back({tol, {.statistics = counts}, digits, seconds * work});
    }
    return runs;
  }

  [[nodiscard]] Sweep sweep() const { return fit_sweep(runs(), 20); }
};

TEST(EqualAccuracy, BeingLessAccurateAtTheSameTolGainsNothing) {
  const Sweep sloppy = Model{.offset = -2, .slope = 0.9}.sweep();
  const Comparison fair = at_equal_accuracy(sloppy, Model().sweep()).value();
  EXPECT_EQ(fair.basis, Basis::equal_accuracy);
  EXPECT_NEAR(fair.speed_up(), 1, 1e-12);
  EXPECT_NEAR(fair.residual_ratio(), 1, 1e-8);

  // In the middle, at Tol = 1e-7, it is 2.7 digits short.
  const Comparison unfair = at_equal_tol(sloppy, Model().sweep()).value();
  EXPECT_NEAR(unfair.ours.digits - unfair.theirs.digits, -2.7, 1e-12);
  EXPECT_NEAR(unfair.speed_up(), std::pow(10.0, 2.7 / 5), 1e-12);
}

TEST(EqualAccuracy, ReadsTheLinesInTheMiddleOfTheDigitsThatBothCover) {
  const Model ours{.offset = 2, .seconds = 0.25, .residuals = 3e9};  // 6 to 12 digits
  const Model theirs{.offset = 2, .slope = 0.5, .order = 4};         // 4 to 7 digits
  const Comparison comparison = at_equal_accuracy(ours.sweep(), theirs.sweep()).value();
  const double gain_by_order = std::pow(10.0, 6.5 / 4 - 6.5 / 5);
  EXPECT_NEAR(comparison.ours.digits, 6.5, 1e-12);
  EXPECT_NEAR(comparison.theirs.digits, 6.5, 1e-12);
  EXPECT_NEAR(comparison.speed_up(), 4 * gain_by_order, 1e-11);
  EXPECT_NEAR(comparison.residual_ratio(), 3 / gain_by_order, 1e-8);
}

TEST(EqualAccuracy, FailedAndDroppedRunsDoNotCount) {
  std::vector<testset::Run> runs = Model().runs();
  runs.front() = {.tol = 1e-4, .solution = {"newton_failed"}, .seconds = 1e6};
  runs.back().seconds = 1e6;
  const Comparison comparison = at_equal_accuracy(fit_sweep(runs, 9.5), Model().sweep()).value();
  EXPECT_NEAR(comparison.ours.digits, 6.5, 1e-12);  // Of 5 to 8.
  EXPECT_NEAR(comparison.speed_up(), 1, 1e-12);
}

TEST(EqualAccuracy, WhereItIsUndefinedTheBasisIsEqualTol) {
  const TestProblem& hires = *find_problem("hires");
  const Sweep plain = Model().sweep();
  const Sweep flat = Model{.offset = 5, .slope = 0.2}.sweep();
  const Sweep apart = Model{.offset = 7}.sweep();
  EXPECT_EQ(compare_work(hires, plain, plain).value().basis, Basis::equal_accuracy);
  EXPECT_EQ(compare_work(hires, flat, plain).value().basis, Basis::equal_tol);
  EXPECT_EQ(compare_work(hires, plain, flat).value().basis, Basis::equal_tol);
  EXPECT_EQ(compare_work(hires, apart, plain).value().basis, Basis::equal_tol);
  EXPECT_EQ(compare_work(*find_problem("pump"), plain, plain).value().basis, Basis::equal_tol);
}

TEST(EqualAccuracy, EqualTolTakesOnlyTheTolerancesAtWhichBothFinished) {
  const TestProblem& hires = *find_problem("hires");
  std::vector<testset::Run> runs = Model{.seconds = 2}.runs();
  for (std::size_t i = 2; i < runs.size(); ++i) {
    runs[i].solution.status = "newton_failed";
  }
  const Comparison two = compare_work(hires, Model().sweep(), fit_sweep(runs, 20)).value();
  EXPECT_EQ(two.basis, Basis::equal_tol);
  EXPECT_NEAR(two.ours.digits, 4.5, 1e-12);
  EXPECT_NEAR(two.speed_up(), 2, 1e-12);

  runs[0].solution.status = runs[1].solution.status = "newton_failed";
  EXPECT_FALSE(compare_work(hires, Model().sweep(), fit_sweep(runs, 20)));
}

}  // namespace
}  // namespace smoothdae::testset::equal_accuracy_test
