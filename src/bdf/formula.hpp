// The coefficients of one step of BDF on a variable grid.
//
// The symbols are those of Brenan, Campbell and Petzold, Numerical Solution of Initial-Value
// Problems in Differential-Algebraic Equations, section 5.2, with indices from 0.
#pragma once

#include <array>
#include <cstddef>

#include "control/order_rules.hpp"

namespace smoothdae::bdf {

inline constexpr auto highest_order = static_cast<std::size_t>(control::highest_order);

/// The times behind the history.
struct Grid {
  double t = 0;       ///< t[n], the farthest time reached.
  double origin = 0;  ///< Where the run started.
  /// How far the true time lies beyond t, after steps too short for the spacing of doubles there.
  double remainder = 0;
  /// psi[i] = t[n] - t[n-1-i]. Before the first step psi[0] is 1 or -1, for the direction.
  std::array<double, highest_order> psi{};
  int order = 0;  ///< Of the last step; 0 before the first.

  [[nodiscard]] double direction() const { return psi[0] < 0 ? -1 : 1; }
};

/// Where a step ends.
struct StepEnd {
  double t = 0;
  double remainder = 0;
  bool at_stop_time = false;
};

enum class Leading {
  fixed,     ///< cj h = 1 + 1/2 + ... + 1/k on any grid, so that a matrix lasts. DASPK's choice.
  balanced,  ///< A third of the way from there to that of variable-coefficient BDF.
};

struct Formula {
  using Coefficients = std::array<double, highest_order + 1>;

  Formula(const Grid& grid, StepEnd step_end, int step_order, Leading choice = Leading::fixed);

  StepEnd end;
  std::size_t order;
  /// psi[i] = t[n+1] - t[n-i].
  Coefficients psi{};
  /// The predictor is y0 = sum of beta[i] phi[i], y0' = sum of beta[i] gamma[i] phi[i].
  Coefficients beta{};
  Coefficients beta_gamma{};
  /// A run of such steps at order k makes the local error sigma[k] |phi[k+1]|.
  Coefficients sigma{};
  /// The corrector moves y' by leading / h times what it moves y.
  double leading = 0;
  /// This step makes at most error_constant |y - y0|, at its end or in interpolation.
  double error_constant = 0;
};

}  // namespace smoothdae::bdf
