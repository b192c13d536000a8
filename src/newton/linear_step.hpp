// Makes one Newton update enough, where the equations are as good as linear.
//
// The factors are those of J + c M for a c near cj, with J = dF/dy and a diagonal M = dF/dy'. If J
// has not changed, the residual that s times the update d leaves is known without a call:
//
//   r - (J + cj M) s d = r - s (r + (cj - c) M d).
//
// Divided by c M, a residual bounds the correction that it calls for, whatever damping J adds. So
// that bound also holds where a stiff term has been switched off, and the old J would hide it.
#pragma once

#include <span>

#include "linear/vectors.hpp"

namespace smoothdae::newton {

struct LinearStep {
  /// By which to multiply the update, so that it leaves the least.
  double factor = 1;
  /// The norm of the correction that it then leaves, or that an old J could hide.
  double error = 0;
  /// Whether that is less than without the factor, and no algebraic equation escapes the bound.
  bool is_useful = false;
};

struct FirstUpdate {
  std::span<const double> residual;
  std::span<const double> update;  ///< As the linear solver returned it.
  std::span<const double> mass;    ///< The diagonal of M.
  double cj;
  double cj_factored;
};

LinearStep fit_linear_step(const FirstUpdate& first, const linear::WeightedNorm& norm,
                           std::span<double> scratch);

}  // namespace smoothdae::newton
