// Small dense matrices in column-major order, with their algebra done by BLAS and LAPACK. A result
// is NaN if LAPACK would be given an entry that is not finite, or if it does not converge.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace smoothdae::linear {

struct DenseMatrix {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<double> entries = std::vector<double>(rows * columns);

  double& operator()(std::size_t i, std::size_t j) { return entries[i + j * rows]; }
  double operator()(std::size_t i, std::size_t j) const { return entries[i + j * rows]; }

  std::span<double> column(std::size_t j) { return std::span(entries).subspan(j * rows, rows); }
  [[nodiscard]] std::span<const double> column(std::size_t j) const {
    return std::span(entries).subspan(j * rows, rows);
  }

  [[nodiscard]] DenseMatrix submatrix(const std::vector<std::size_t>& row_indices,
                                      const std::vector<std::size_t>& column_indices) const;
};

enum class Transpose : char { no = 'N', yes = 'T' };

/// Returns C + factor A B, or C + factor A B^T.
DenseMatrix add_product(DenseMatrix c, double factor, const DenseMatrix& a, const DenseMatrix& b,
                        Transpose of_b = Transpose::no);

/// Returns X with A X = B, which is NaN if A is singular.
DenseMatrix solve(const DenseMatrix& a, DenseMatrix b);

/// The square R of A = Q R. A has no fewer rows than columns.
DenseMatrix triangular_factor(DenseMatrix a);

/// A = U S V^T, with the values in descending order. V is square, and U has a column for each
/// value.
struct Svd {
  std::vector<double> values;
  DenseMatrix u;
  DenseMatrix vt;
};

/// The matrix must not be empty.
Svd svd_of(DenseMatrix a);

/// Returns them in descending order. The matrix must not be empty.
std::vector<double> singular_values(const DenseMatrix& a);

/// Returns the logarithmic 2-norm of A on the null space of C, whose rows must be independent. With
/// an orthonormal basis N of that space, it is the largest eigenvalue of N^T (A + A^T) N / 2. It
/// bounds how fast solutions of e' = A e with C e = 0 grow. If only 0 is left, it is -infinity.
double logarithmic_norm(DenseMatrix a, const DenseMatrix& c);

}  // namespace smoothdae::linear
