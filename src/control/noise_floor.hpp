// The one estimate of the level below which errors are only noise.
//
// Round-off in an algebraic equation, or a rough residual, puts a floor under the error estimates
// that no step is short enough to lower. A controller that aims below it shrinks the step for ever.
// Noise has three symptoms: it stalls Newton's iteration, its differences grow with their order
// while those of a smooth solution fall, and a shorter step does not lower it. The set point and
// the limit of the error test are both raised to stay above it.
#pragma once

#include "control/order_rules.hpp"

namespace smoothdae::control {

struct NoiseFloor {
  double level = 0;     ///< The least error worth aiming at. The tolerance is 1.
  double evidence = 0;  ///< The logarithm of the factor by which noise seems to have cut the step.

  /// Updates the level after an accepted step, whose error was meant to be `target`.
  void observe(const Attempt& attempt, double target);
  /// Raises the level after shorter retries have failed to lower this error.
  void raise_to_cover(double error);

  /// The largest error that may be noise.
  [[nodiscard]] double of_errors() const { return spread * level; }

 private:
  static constexpr double spread = 10;  // Single samples scatter that far above the level.
};

}  // namespace smoothdae::control
