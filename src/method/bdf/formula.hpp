// The coefficients of one step of BDF on a variable grid.
//
// The symbols are those of Brenan, Campbell and Petzold, Numerical Solution of Initial-Value
// Problems in Differential-Algebraic Equations, section 5.2, with indices from 0.
#pragma once

#include <cstddef>

#include "method/bounds.hpp"
#include "method/dense_output.hpp"

namespace smoothdae::method::bdf {

enum class Leading {
  fixed,     ///< cj h = 1 + 1/2 + ... + 1/k on any grid, as in DASPK, so cj seldom changes.
  balanced,  ///< A third of the way from that to the cj of variable-coefficient BDF.
};

struct Formula {
  using Coefficients = DenseOutput::Coefficients;

  Formula(const Grid& grid, StepEnd step_end, int step_order, Leading choice = Leading::fixed);

  StepEnd end;
  std::size_t order;
  /// psi[i] = t[n+1] - t[n-i].
  Coefficients psi{};
  /// The predictor is y0 = sum of beta[i] phi[i], y0' = sum of beta[i] gamma[i] phi[i].
  Coefficients beta{};
  Coefficients beta_gamma{};
  /// If all steps had this size, the local error at order k would be sigma[k] |phi[k+1]|.
  Coefficients sigma{};
  /// The corrector moves y' by leading / h times what it moves y.
  double leading = 0;
  /// The error of this step, at its end or in interpolation, is at most error_constant |y - y0|.
  double error_constant = 0;
};

}  // namespace smoothdae::method::bdf
