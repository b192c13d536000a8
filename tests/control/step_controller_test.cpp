// What the step controller adds to its step and order rules, on fed numbers.
#include "control/step_controller.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <cstddef>

namespace smoothdae::control::step_controller_test {
namespace {

// At order 5, each Taylor term being `fall` times the one before.
Attempt attempt_with(double error, double fall = 0.1, double step = 1) {
  Attempt attempt{.order = 5, .last_order = 5, .step = step, .step_error = error};
  for (std::size_t k = 3; k <= 5; ++k) {
    const auto order = static_cast<double>(k);
    attempt.errors[k] = 6 * error * std::pow(fall, order - 5) / (order + 1);
  }
  return attempt;
}

// Where the error settles when the ideal step shrinks by that factor at every step.
double error_behind_a_trend(const Controller& controller, double factor) {
  Memory memory;
  StepController steps(controller, memory);
  double over_ideal = 1;
  double ratio = 1;
  for (int n = 0; n < 100; ++n) {
    Attempt attempt = attempt_with(controller.set_point * std::pow(over_ideal, 6));
    attempt.ratio = ratio;
    ratio = steps.accepted(attempt).ratio;
    over_ideal *= ratio / factor;
  }
  return controller.set_point * std::pow(over_ideal, 6);
}

// H211b lags (1 + 1/4) / (1/4 + 1/4) = 2.5 steps, and each step of anticipation takes off 2.
TEST(StepController, AnticipationTakesTheLagOutOfAShrinkingStep) {
  EXPECT_NEAR(error_behind_a_trend({.anticipation = 0}, 0.98), 0.1 * std::pow(0.98, -6 * 2.5),
              1e-4);
  EXPECT_NEAR(error_behind_a_trend({.anticipation = 1.25}, 0.98), 0.1, 1e-4);
}

TEST(StepController, CrossesTheStretchOfABadlyMissedStepWithASmallError) {
  Memory memory;
  StepController steps(Controller(), memory);
  steps.rejected(attempt_with(2));
  EXPECT_TRUE(steps.accepts(attempt_with(0.9)));

  steps.rejected(attempt_with(100));
  EXPECT_FALSE(steps.accepts(attempt_with(0.02)));
  EXPECT_TRUE(steps.accepts(attempt_with(0.005)));
  steps.accepted(attempt_with(0.005, 0.1, 0.6));
  EXPECT_FALSE(steps.accepts(attempt_with(0.02)));
  steps.accepted(attempt_with(0.005, 0.1, 0.6));
  EXPECT_TRUE(steps.accepts(attempt_with(0.9)));
}

TEST(StepController, StrictnessYieldsWhereAShorterStepCannotHelp) {
  Memory memory;
  StepController steps(Controller(), memory, 0.01);
  Attempt attempt = attempt_with(0.03);
  EXPECT_FALSE(steps.accepts(attempt));
  attempt.rejections = 1;
  steps.rejected(attempt);
  EXPECT_TRUE(steps.accepts(attempt));
  attempt.step_error = 0.02;
  EXPECT_FALSE(steps.accepts(attempt));

  // Where a jump is suspected, it takes five retries that do not lower the error.
  attempt.step_error = 0.05;
  memory.suspect_stretch = 1;
  for (attempt.rejections = 1; attempt.rejections <= 5; ++attempt.rejections) {
    steps.rejected(attempt);
    EXPECT_EQ(steps.accepts(attempt), attempt.rejections == 5);
  }

  memory = {};
  Attempt last = attempt_with(0.9);
  last.is_the_shortest = true;
  EXPECT_TRUE(steps.accepts(last));
  last.step_error = 1.1;
  EXPECT_FALSE(steps.accepts(last));
}

// The logarithm of the factor by which 200 steps with an error of 0.3 cut the step.
double cut_by_a_constant_error(double fall) {
  Memory memory;
  StepController steps(Controller(), memory);
  Attempt attempt = attempt_with(0.3, fall);
  double cut = 0;
  for (int n = 0; n < 200; ++n) {
    memory.order = {};
    attempt.ratio = steps.accepted(attempt).ratio;
    cut -= attempt.ratio.logarithm;
  }
  return cut;
}

TEST(StepController, DoesNotChaseAnErrorThatIsNoise) {
  EXPECT_LT(cut_by_a_constant_error(1.9), 0);
  EXPECT_GT(cut_by_a_constant_error(0.1), 10);
}

}  // namespace
}  // namespace smoothdae::control::step_controller_test
