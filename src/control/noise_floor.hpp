// The one estimate of the level below which errors are only noise.
//
// Round-off in an algebraic equation, or a rough residual, puts a floor under the error estimates
// that no step is short enough to lower. A controller that aims below it shrinks the step for ever.
// Three things give noise away: it stalls Newton's iteration, its differences grow with their order
// where those of a solution fall, and a shorter step does not lower it. Both the set point
// and the error test give way to the level.
#pragma once

#include "control/order_rules.hpp"

namespace smoothdae::control {

/// It is zero at the start of a run.
struct NoiseFloor {
  double level = 0;     ///< The least error worth aiming at. The tolerance is 1.
  double evidence = 0;  ///< The logarithm of the factor by which noise seems to have cut the step.

  /// Takes in an accepted step, whose error was to be `target`.
  void observe(const Attempt& attempt, double target);
  /// Takes in an error that several shorter steps have not lowered.
  void raise_to_cover(double error);

  /// The largest error that may be noise.
  [[nodiscard]] double of_errors() const { return spread * level; }

 private:
  static constexpr double spread = 10;  // Single samples scatter that far above the level.
};

}  // namespace smoothdae::control
