// The band of A = dG/dy + cj dG/dy' by differences, for the banded and the ILU preconditioner.
//
// The core's jacobian::Differences does not fit. Drivers count on exactly one RES call per group of
// columns, and the ILU preconditioner samples bands that are far too wide to store.
#pragma once

#include <functional>

namespace smoothdae::support {

/// What the Krylov method tells its JAC routine.
struct JacCall {
  /// Calls RES at y and yp as they are now, and returns IRES.
  std::function<int(double* delta)> residual;
  int n;
  double* y;
  double* yp;
  const double* inverse_weights;
  const double* g;  ///< The residual at y and yp.
  double* scratch;  ///< n words.
  double h;
  double cj;
};

/// How a JAC routine ended.
struct JacOutcome {
  int ier = 0;
  int ires = 0;
};

using EntrySink = std::function<void(int i, int j, double value)>;

/// Hands over each entry of the band, counted from 0. Columns ml + mu + 1 apart move together, so
/// entries outside the band are lumped into it. Returns 0 or the negative IRES that ended it.
/// Either way y and yp are as they were.
int sample_band(const JacCall& call, int ml, int mu, const EntrySink& store);

}  // namespace smoothdae::support
