// The terms that the minimum work-array lengths of the legacy solvers have in common.
#pragma once

#include "call.hpp"

namespace smoothdae::legacy {

inline constexpr double integer_header = 40;

/// ML + MU + 1.
inline double band_width(const Call& call) {
  return 1.0 + call.iwork[Integer::lower_band] + call.iwork[Integer::upper_band];
}

/// The dense or band matrix of n unknowns.
double matrix_length(const Call& call, double n);

/// What the originals need to difference a band matrix.
double band_difference_length(const Call& call, double n);

/// GMRES's vectors of length n and its small matrices, and the user's preconditioner.
double krylov_length(const Call& call, double n);

}  // namespace smoothdae::legacy
