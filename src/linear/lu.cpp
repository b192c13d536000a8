#include "linear/lu.hpp"

#include <cstddef>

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

}  // namespace

void Lu::reshape(const Shape& shape) {
  entries_.resize(shape.padded_storage());
  pivots_.resize(shape.size);
  shape_ = shape;
}

bool Lu::factor() {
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
