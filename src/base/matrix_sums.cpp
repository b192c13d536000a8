#include "base/matrix_sums.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "base/vectors.hpp"

namespace smoothdae::inline base {
namespace {

// The usual case: each factorisation adds a multiple of a diagonal dF/dy'.
void add_to_diagonal(const MatrixView& a, double factor, std::span<const double> diagonal) {
  double* entry = &a(0, 0);
  const std::ptrdiff_t stride = a.size() > 1 ? &a(1, 1) - entry : 0;
  for (std::size_t j = 0; j < diagonal.size(); ++j) {
    entry[static_cast<std::ptrdiff_t>(j) * stride] += factor * diagonal[j];
  }
}

// Assumes that a holds every entry of m, so that equal counts mean equal patterns.
bool are_stored_alike(const MatrixView& a, const MatrixView& m) {
  return a.is_sparse() == m.is_sparse() && a.band() == m.band() &&
         a.storage().size() == m.storage().size();
}

}  // namespace

void assign(const MatrixView& a, const MatrixView& m) {
  std::ranges::fill(a.storage(), 0.0);
  for (std::size_t j = 0; j < a.size(); ++j) {
    if (const std::span<double> column = a.column(j); column.size() == a.size()) {
      m.for_each_in_column(j, [=](std::size_t i, double entry) { column[i] = entry; });
    } else {
      m.for_each_in_column(j, [&](std::size_t i, double entry) { a(i, j) = entry; });
    }
  }
}

void add_multiple(const MatrixView& a, double factor, const MatrixView& m) {
  if (!a.is_sparse() && is_diagonal(m)) {
    add_to_diagonal(a, factor, m.storage());
    return;
  }
  if (are_stored_alike(a, m)) {
    add_multiple(a.storage(), factor, m.storage());
    return;
  }
  for (std::size_t j = 0; j < a.size(); ++j) {
    if (a.column(j).size() == m.column(j).size()) {
      add_multiple(a.column(j), factor, m.column(j));
    } else {
      m.for_each_in_column(j, [&](std::size_t i, double entry) { a(i, j) += factor * entry; });
    }
  }
}

void add_product(std::span<double> sum, double factor, const MatrixView& a,
                 std::span<const double> v) {
  for (std::size_t j = 0; j < a.size(); ++j) {
    const double multiple = factor * v[j];
    a.for_each_in_column(j, [=](std::size_t i, double entry) { sum[i] += entry * multiple; });
  }
}

void add_transposed_product(std::span<double> sum, const MatrixView& a, std::span<const double> v) {
  for (std::size_t j = 0; j < sum.size(); ++j) {
    if (a.is_sparse()) {
      a.for_each_in_column(j, [&](std::size_t i, double entry) { sum[j] += entry * v[i]; });
    } else {
      sum[j] += dot(a.column(j), v.subspan(a.first_row(j), a.column(j).size()));
    }
  }
}

void add_row_sizes(std::span<double> sizes, const MatrixView& a, std::span<const double> v) {
  for (std::size_t j = 0; j < a.size(); ++j) {
    const double value = v[j];
    a.for_each_in_column(j,
                         [=](std::size_t i, double entry) { sizes[i] += std::abs(entry * value); });
  }
}

}  // namespace smoothdae::inline base
