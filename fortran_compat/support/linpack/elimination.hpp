// Gaussian elimination with row pivoting, in the stored form of the LINPACK Users' Guide. LAPACK
// cannot serve: here the multipliers are negated, and later exchanges leave earlier columns alone.
#pragma once

#include <cstddef>

namespace smoothdae::support {

/// Where the entries of a matrix lie. A dense matrix is a band that leaves nothing out.
struct Layout {
  int n;
  int lower;
  int upper;              ///< Before the fill, which adds `lower` more superdiagonals.
  std::ptrdiff_t origin;  ///< Entry (i, j), counted from 0, is at origin + j * stride + i.
  std::ptrdiff_t stride;

  static Layout dense(int lda, int n) { return {n, n - 1, n - 1, 0, lda}; }
  static Layout band(int lda, int n, int ml, int mu) { return {n, ml, mu, ml + mu, lda - 1}; }

  [[nodiscard]] std::ptrdiff_t column(int j) const { return origin + j * stride; }
};

/// Overwrites a with its factors. Returns 0, or the number from 1 of the last zero pivot.
int factor(double* a, const Layout& layout, int* pivots);

/// Overwrites b with the solution of A x = b if job is 0, and otherwise of A^T x = b.
void solve(const double* a, const Layout& layout, const int* pivots, double* b, int job);

}  // namespace smoothdae::support
