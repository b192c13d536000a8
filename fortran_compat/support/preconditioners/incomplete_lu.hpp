// The incomplete-LU preconditioner: it samples A, scales and reorders it, and keeps the factors in
// WP and IWP.
#pragma once

#include "support/preconditioners/band_sampling.hpp"

namespace smoothdae::support {

JacOutcome prepare_incomplete_lu(const JacCall& call, const double* rpar, int* ipar, double* wp,
                                 int* iwp);

/// Overwrites b with P^-1 b. The columns were scaled, if at all, by 1 / wght.
void solve_incomplete_lu(int n, const double* rpar, const int* ipar, double* wp, int* iwp,
                         const double* wght, double* scratch, double* b);

}  // namespace smoothdae::support
