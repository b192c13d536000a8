#include "linear/dense_algebra.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"
#include "linear/lu.hpp"

// The last arguments are the lengths of the character arguments. DGESVD and DSYEV must not be given
// an entry that is not finite: some builds of LAPACK then print, or stop the program.
extern "C" {
void dgemm_(const char* transpose_a, const char* transpose_b, const int* m, const int* n,
            const int* k, const double* alpha, const double* a, const int* lda, const double* b,
            const int* ldb, const double* beta, double* c, const int* ldc, std::size_t,
            std::size_t);
void dgesvd_(const char* left, const char* right, const int* m, const int* n, double* a,
             const int* lda, double* values, double* u, const int* ldu, double* vt, const int* ldvt,
             double* work, const int* work_size, int* info, std::size_t, std::size_t);
void dgeqrf_(const int* m, const int* n, double* a, const int* lda, double* reflectors,
             double* work, const int* work_size, int* info);
void dsyev_(const char* job, const char* triangle, const int* n, double* a, const int* lda,
            double* values, double* work, const int* work_size, int* info, std::size_t,
            std::size_t);
}

namespace smoothdae::linear {

Svd svd_of(DenseMatrix a) {
  const std::size_t count = std::min(a.rows, a.columns);
  Svd svd{std::vector<double>(count), {a.rows, count}, {a.columns, a.columns}};
  const int m = static_cast<int>(a.rows);
  const int n = static_cast<int>(a.columns);
  const int work_size = 64 * (m + n);
  std::vector<double> work(static_cast<std::size_t>(work_size));
  int info = -1;
  if (all_finite(a.entries)) {
    dgesvd_("S", "A", &m, &n, a.entries.data(), &m, svd.values.data(), svd.u.entries.data(), &m,
            svd.vt.entries.data(), &n, work.data(), &work_size, &info, 1, 1);
  }
  if (info != 0) {
    std::ranges::fill(svd.values, std::nan(""));
    std::ranges::fill(svd.u.entries, std::nan(""));
    std::ranges::fill(svd.vt.entries, std::nan(""));
  }
  return svd;
}

DenseMatrix triangular_factor(DenseMatrix a) {
  const int m = static_cast<int>(a.rows);
  const int n = static_cast<int>(a.columns);
  const int work_size = 64 * n;
  std::vector<double> reflectors(a.columns);
  std::vector<double> work(static_cast<std::size_t>(work_size));
  int info = 0;
  dgeqrf_(&m, &n, a.entries.data(), &m, reflectors.data(), work.data(), &work_size, &info);
  DenseMatrix r{a.columns, a.columns};
  for (std::size_t j = 0; j < a.columns; ++j) {
    std::ranges::copy(a.column(j).first(j + 1), r.column(j).begin());
  }
  return r;
}

DenseMatrix DenseMatrix::submatrix(const std::vector<std::size_t>& row_indices,
                                   const std::vector<std::size_t>& column_indices) const {
  DenseMatrix result{row_indices.size(), column_indices.size()};
  for (std::size_t j = 0; j < result.columns; ++j) {
    for (std::size_t i = 0; i < result.rows; ++i) {
      result(i, j) = (*this)(row_indices[i], column_indices[j]);
    }
  }
  return result;
}

DenseMatrix add_product(DenseMatrix c, double factor, const DenseMatrix& a, const DenseMatrix& b,
                        Transpose of_b) {
  const int m = static_cast<int>(c.rows);
  const int n = static_cast<int>(c.columns);
  const int k = static_cast<int>(a.columns);
  const int ldb = static_cast<int>(b.rows);
  const char transpose = static_cast<char>(of_b);
  const double one = 1;
  if (std::min({m, n, k}) > 0) {  // BLAS refuses a leading dimension of zero.
    dgemm_("N", &transpose, &m, &n, &k, &factor, a.entries.data(), &m, b.entries.data(), &ldb, &one,
           c.entries.data(), &m, 1, 1);
  }
  return c;
}

DenseMatrix solve(const DenseMatrix& a, DenseMatrix b) {
  if (a.rows == 0) {
    return b;
  }
  Lu lu;
  lu.reshape({a.rows, std::nullopt});
  for (std::size_t e = 0; e < a.entries.size(); ++e) {
    lu.matrix()(e % a.rows, e / a.rows) = a.entries[e];
  }
  if (!lu.factor()) {
    std::ranges::fill(b.entries, std::nan(""));
    return b;
  }
  for (std::size_t j = 0; j < b.columns; ++j) {
    lu.solve(std::span(&b(0, j), a.rows));
  }
  return b;
}

std::vector<double> singular_values(const DenseMatrix& a) {
  return svd_of(a).values;
}

// The columns of V beyond the rank of C are the basis N, so N^T A N is a trailing block of V^T A V.
double logarithmic_norm(DenseMatrix a, const DenseMatrix& c) {
  const std::size_t rank = c.rows;
  if (rank >= a.rows) {
    return -HUGE_VAL;
  }
  if (rank > 0) {
    const DenseMatrix vt = svd_of(c).vt;
    const DenseMatrix zero{a.rows, a.rows};
    a = add_product(zero, 1, add_product(zero, 1, vt, a), vt, Transpose::yes);
  }
  DenseMatrix sum{a.rows - rank, a.rows - rank};  // The upper triangle of N^T (A + A^T) N.
  for (std::size_t j = rank; j < a.rows; ++j) {
    for (std::size_t i = rank; i <= j; ++i) {
      sum(i - rank, j - rank) = a(i, j) + a(j, i);
    }
  }
  const int n = static_cast<int>(sum.rows);
  const int work_size = 64 * n;
  std::vector<double> eigenvalues(sum.rows);
  std::vector<double> work(static_cast<std::size_t>(work_size));
  int info = -1;
  if (all_finite(sum.entries)) {
    dsyev_("N", "U", &n, sum.entries.data(), &n, eigenvalues.data(), work.data(), &work_size, &info,
           1, 1);
  }
  return info == 0 ? eigenvalues.back() / 2 : std::nan("");
}

}  // namespace smoothdae::linear
