// Finds the level below which error estimates are only noise.
//
// Round-off in an algebraic equation, or a rough residual, puts a floor under the estimates that no
// step is short enough to lower. A controller that aims below it shrinks the step for ever. What
// gives noise away is that it stalls Newton's iteration, that its differences grow with their
// order, where a solution's fall, or that it makes the steps wobble.
#pragma once

#include "control/order_rules.hpp"

namespace smoothdae::control {

/// It is zero at the start of a run.
struct NoiseFloor {
  static constexpr double highest = 0.5;  ///< What DASPK aims at.

  double level = 0;     ///< The least error worth aiming at. The tolerance is 1.
  double evidence = 0;  ///< Mostly the logarithm of the factor by which noise has cut the step.

  /// Takes in an accepted step, whose error was to be `target`. `wobble` is by how much the
  /// logarithm of its step ratio differs from the one before.
  void observe(const Attempt& attempt, double target, double wobble = 0);

  /// From 0 to 1: how far the evidence so far points to noise.
  [[nodiscard]] double suspicion() const;
};

}  // namespace smoothdae::control
