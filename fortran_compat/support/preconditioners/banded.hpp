// The banded preconditioner. IPAR(1) and IPAR(2) are the half-widths ML and MU.
#pragma once

#include "support/preconditioners/band_sampling.hpp"

namespace smoothdae::support {

/// Leaves DGBFA's factors of the band of A in wp, and its pivots in iwp.
JacOutcome prepare_banded(const JacCall& call, const int* ipar, double* wp, int* iwp);

void solve_banded(int n, const int* ipar, const double* wp, const int* iwp, double* b);

}  // namespace smoothdae::support
