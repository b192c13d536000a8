#include "structure/dense.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "linear/lu.hpp"
#include "linear/vectors.hpp"

// The last arguments are the lengths of the characters. Neither may be given an entry that is not
// finite: some builds of LAPACK then print, or stop the program.
extern "C" {
void dgesvd_(const char* left, const char* right, const int* m, const int* n, double* a,
             const int* lda, double* values, double* u, const int* ldu, double* vt, const int* ldvt,
             double* work, const int* work_size, int* info, std::size_t, std::size_t);
void dsyev_(const char* job, const char* triangle, const int* n, double* a, const int* lda,
            double* values, double* work, const int* work_size, int* info, std::size_t,
            std::size_t);
}

namespace smoothdae::structure {

Dense Dense::part(const std::vector<std::size_t>& rows,
                  const std::vector<std::size_t>& columns) const {
  Dense result(rows.size(), columns.size());
  for (std::size_t j = 0; j < columns.size(); ++j) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      result(i, j) = (*this)(rows[i], columns[j]);
    }
  }
  return result;
}

Dense Dense::transposed() const {
  Dense result(columns_, rows_);
  for (std::size_t j = 0; j < columns_; ++j) {
    for (std::size_t i = 0; i < rows_; ++i) {
      result(j, i) = (*this)(i, j);
    }
  }
  return result;
}

Dense Dense::operator*(const Dense& other) const {
  Dense result(rows_, other.columns_);
  for (std::size_t j = 0; j < other.columns_; ++j) {
    for (std::size_t k = 0; k < columns_; ++k) {
      for (std::size_t i = 0; i < rows_; ++i) {
        result(i, j) += (*this)(i, k) * other(k, j);
      }
    }
  }
  return result;
}

Dense Dense::operator-(const Dense& other) const {
  Dense result = *this;
  std::ranges::transform(entries_, other.entries_, result.entries_.begin(), std::minus());
  return result;
}

// A = U S V^T. Returns the diagonal of S, and stores V^T. Both are NaN if that fails.
std::vector<double> Dense::decompose(Dense& right) const {
  right = Dense(columns_, columns_);
  std::vector<double> values(std::min(rows_, columns_));
  if (values.empty()) {
    for (std::size_t j = 0; j < columns_; ++j) {
      right(j, j) = 1;
    }
    return values;
  }
  const int m = static_cast<int>(rows_);
  const int n = static_cast<int>(columns_);
  const int work_size = 64 * (m + n);
  std::vector<double> a = entries_;
  std::vector<double> work(static_cast<std::size_t>(work_size));
  int info = -1;
  if (linear::all_finite(a)) {
    dgesvd_("N", "A", &m, &n, a.data(), &m, values.data(), nullptr, &m, right.entries_.data(), &n,
            work.data(), &work_size, &info, 1, 1);
  }
  if (info != 0) {
    std::ranges::fill(values, std::nan(""));
    std::ranges::fill(right.entries_, std::nan(""));
  }
  return values;
}

std::vector<double> Dense::singular_values() const {
  Dense right(0, 0);
  return decompose(right);
}

Dense Dense::null_space() const {
  Dense right(0, 0);
  const std::size_t rank = decompose(right).size();
  std::vector<std::size_t> all(columns_);
  std::iota(all.begin(), all.end(), 0);
  return right.part({all.data() + rank, all.data() + all.size()}, all).transposed();
}

Dense Dense::solve(Dense b) const {
  if (rows_ == 0) {
    return b;
  }
  linear::Lu lu;
  lu.reshape({rows_, std::nullopt});
  for (std::size_t e = 0; e < entries_.size(); ++e) {
    lu.matrix()(e % rows_, e / rows_) = entries_[e];
  }
  if (!lu.factor()) {
    std::ranges::fill(b.entries_, std::nan(""));
    return b;
  }
  for (std::size_t j = 0; j < b.columns_; ++j) {
    lu.solve(std::span(&b(0, j), rows_));
  }
  return b;
}

double Dense::logarithmic_norm() const {
  if (rows_ == 0) {
    return -HUGE_VAL;
  }
  std::vector<double> symmetric = transposed().entries_;
  std::ranges::transform(entries_, symmetric, symmetric.begin(), std::plus());
  const int n = static_cast<int>(rows_);
  const int work_size = 64 * n;
  std::vector<double> values(rows_);
  std::vector<double> work(static_cast<std::size_t>(work_size));
  int info = -1;
  if (linear::all_finite(symmetric)) {
    dsyev_("N", "U", &n, symmetric.data(), &n, values.data(), work.data(), &work_size, &info, 1, 1);
  }
  return info == 0 ? values.back() / 2 : std::nan("");
}

}  // namespace smoothdae::structure
