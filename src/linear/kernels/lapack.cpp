#include "linear/kernels/lapack.hpp"

#include <algorithm>
#include <utility>

#include "linear/kernels/pivot.hpp"

// LAPACK counts in int, and from 1. The interfaces refuse any size that does not fit.
extern "C" {
void dgetrf_(const int* m, const int* n, double* a, const int* lda, int* pivots, int* info);
void dgbtrf_(const int* m, const int* n, const int* lower, const int* upper, double* a,
             const int* lda, int* pivots, int* info);
}

namespace smoothdae::linear {
namespace {

// How far below row k its pivot was found. With NaN some libraries name a row that does not exist.
std::size_t exchange_of(int pivot, std::size_t k, std::size_t farthest) {
  return std::min(static_cast<std::size_t>(pivot) - 1 - k, farthest);
}

}  // namespace

bool factor_by_lapack(std::size_t n, double* a, int* order, int* pivots, double* scratch) {
  const int size = static_cast<int>(n);
  int info = 0;
  dgetrf_(&size, &size, a, &size, pivots, &info);
  double* const reciprocals = scratch;
  for (std::size_t j = 0; j < n; ++j) {
    double* const column = a + j * n;
    if (!is_usable_pivot(column[j])) {
      return false;
    }
    std::swap(order[j], order[j + exchange_of(pivots[j], j, n - 1 - j)]);
    reciprocals[j] = 1 / column[j];
    column[j] = reciprocals[j];
    for (std::size_t i = 0; i < j; ++i) {
      column[i] *= reciprocals[i];
    }
  }
  return true;
}

std::optional<std::size_t> factor_band_by_lapack(const BandLayout& layout, double* a,
                                                 int* exchanges) {
  const int size = static_cast<int>(layout.size);
  const int lower = static_cast<int>(layout.lower);
  const int upper = static_cast<int>(layout.upper);
  const int stride = static_cast<int>(layout.stride());
  int info = 0;
  dgbtrf_(&size, &size, &lower, &upper, a, &stride, exchanges, &info);
  std::size_t reach = layout.upper;
  for (std::size_t k = 0; k < layout.size; ++k) {
    double* const row = a + layout.diagonal(k);
    if (!is_usable_pivot(row[0])) {
      return std::nullopt;
    }
    const std::size_t rest = layout.size - 1 - k;
    const std::size_t exchange = exchange_of(exchanges[k], k, std::min(layout.lower, rest));
    exchanges[k] = static_cast<int>(exchange);
    reach = std::max(reach, layout.upper + exchange);
    row[0] = 1 / row[0];
    for (std::size_t j = 1; j <= std::min(reach, rest); ++j) {
      row[j * (layout.stride() - 1)] *= row[0];
    }
  }
  return reach;
}

}  // namespace smoothdae::linear
