#include "linear/lu.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "linear/vectors.hpp"

// The last argument of the solves is the length of the string `trans`, which Fortran passes unseen.
extern "C" {
void dgetrf_(const int* m, const int* n, double* a, const int* lda, int* pivots, int* info);
void dgetrs_(const char* trans, const int* n, const int* nrhs, const double* a, const int* lda,
             const int* pivots, double* b, const int* ldb, int* info, std::size_t trans_length);
void dgbtrf_(const int* m, const int* n, const int* lower, const int* upper, double* a,
             const int* lda, int* pivots, int* info);
void dgbtrs_(const char* trans, const int* n, const int* lower, const int* upper, const int* nrhs,
             const double* a, const int* lda, const int* pivots, double* b, const int* ldb,
             int* info, std::size_t trans_length);
}

namespace smoothdae::linear {
namespace {

// A shape in LAPACK's integers. The interfaces refuse any that does not fit.
struct Dimensions {
  explicit Dimensions(const Shape& shape)
      : size(static_cast<int>(shape.size)),
        leading(static_cast<int>(shape.padded_width())),
        lower(static_cast<int>(shape.band.value_or(Band{}).lower)),
        upper(static_cast<int>(shape.band.value_or(Band{}).upper)) {}

  int size;
  int leading;
  int lower;
  int upper;
};

// The matrices of circuits and mechanisms are declared dense but are nearly empty, and stay so
// through much of the elimination. LAPACK's blocked code cannot gain from that.
bool is_mostly_zero(std::span<const double> entries) {
  const auto zeros = static_cast<std::size_t>(std::ranges::count(entries, 0.0));
  return 10 * zeros >= 9 * entries.size();
}

// Gaussian elimination by columns with partial pivoting, which passes over every column that has a
// zero in the pivot's row. It leaves the factors as LAPACK does.
bool factor_skipping_zeros(MatrixView a, std::span<int> pivots) {
  const auto magnitude = [](double entry) { return std::abs(entry); };
  for (std::size_t k = 0; k < a.size(); ++k) {
    const std::span<double> column = a.column(k);
    const auto largest = std::ranges::max_element(column.subspan(k), {}, magnitude);
    const auto pivot = static_cast<std::size_t>(largest - column.begin());
    if (column[pivot] == 0) {
      return false;
    }
    pivots[k] = static_cast<int>(pivot + 1);
    for (std::size_t j = 0; pivot != k && j < a.size(); ++j) {
      std::swap(a.column(j)[k], a.column(j)[pivot]);
    }
    const std::span<double> multipliers = column.subspan(k + 1);
    for (double& entry : multipliers) {
      entry /= column[k];
    }
    for (std::size_t j = k + 1; j < a.size(); ++j) {
      if (const double factor = a.column(j)[k]; factor != 0) {
        add_multiple(a.column(j).subspan(k + 1), -factor, multipliers);
      }
    }
  }
  return true;
}

}  // namespace

void Lu::reshape(const Shape& shape) {
  entries_.resize(shape.padded_storage());
  pivots_.resize(shape.size);
  shape_ = shape;
}

bool Lu::factor() {
  if (!shape_.band && is_mostly_zero(entries_)) {
    return factor_skipping_zeros(matrix(), pivots_);
  }
  const Dimensions d(shape_);
  int info = 0;
  if (shape_.band) {
    dgbtrf_(&d.size, &d.size, &d.lower, &d.upper, entries_.data(), &d.leading, pivots_.data(),
            &info);
  } else {
    dgetrf_(&d.size, &d.size, entries_.data(), &d.leading, pivots_.data(), &info);
  }
  return info == 0;
}

void Lu::solve(std::span<double> b) const {
  const Dimensions d(shape_);
  const int one = 1;
  int info = 0;
  if (shape_.band) {
    dgbtrs_("N", &d.size, &d.lower, &d.upper, &one, entries_.data(), &d.leading, pivots_.data(),
            b.data(), &d.size, &info, 1);
  } else {
    dgetrs_("N", &d.size, &one, entries_.data(), &d.leading, pivots_.data(), b.data(), &d.size,
            &info, 1);
  }
}

}  // namespace smoothdae::linear
