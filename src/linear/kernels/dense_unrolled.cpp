// Kernels for matrices so small that loops would cost more than the arithmetic. Their time is that
// of the longest chain of dependent operations, which vector instructions would not shorten.
#include <array>
#include <utility>

#include "linear/kernels/dense_kernels.hpp"
#include "linear/kernels/pivot.hpp"
#include "linear/kernels/unrolled.hpp"

namespace smoothdae::linear {
namespace {

template <std::size_t n>
void swap_rows(double* a, int* order, std::size_t first, std::size_t second) {
  std::swap(order[first], order[second]);
#pragma GCC unroll 16
  for (std::size_t j = 0; j < n; ++j) {
    std::swap(a[j * n + first], a[j * n + second]);
  }
}

template <std::size_t n, std::size_t k>
bool eliminate(double* a, int* order) {
  double* const column = a + k * n;
  if (const std::size_t below = index_of_largest(column + k, n - k); below > 0) {
    swap_rows<n>(a, order, k, k + below);
  }
  if (!is_usable_pivot(column[k])) {
    return false;
  }
  const double reciprocal = 1 / column[k];
  column[k] = reciprocal;
  std::array<double, n> multipliers{};
#pragma GCC unroll 16
  for (std::size_t i = k + 1; i < n; ++i) {
    multipliers[i] = column[i] * reciprocal;
    column[i] = multipliers[i];
  }
#pragma GCC unroll 16
  for (std::size_t j = k + 1; j < n; ++j) {
    const double u = a[j * n + k];
    a[j * n + k] = u * reciprocal;
#pragma GCC unroll 16
    for (std::size_t i = k + 1; i < n; ++i) {
      a[j * n + i] -= multipliers[i] * u;
    }
  }
  return true;
}

template <std::size_t n>
[[gnu::flatten]] bool factor(std::size_t /*n*/, double* a, int* order) {
  bool regular = true;
  unroll<0, n>([&](auto k) { regular = regular && eliminate<n, k>(a, order); });
  return regular;
}

// Each sum ends with the unknown that was found last, so that the rest of it need not wait.
template <std::size_t n, class Value>
void solve(std::size_t /*n*/, const double* a, const int* order, Value* b, Value* /*scratch*/) {
  std::array<Value, n> x{};
#pragma GCC unroll 16
  for (std::size_t i = 0; i < n; ++i) {
    x[i] = b[order[i]];
#pragma GCC unroll 16
    for (std::size_t j = 0; j < i; ++j) {
      x[i] -= a[j * n + i] * x[j];
    }
  }
#pragma GCC unroll 16
  for (std::size_t done = 0; done < n; ++done) {
    const std::size_t i = n - 1 - done;
    x[i] *= a[i * n + i];
#pragma GCC unroll 16
    for (std::size_t j = n - 1; j > i; --j) {
      x[i] -= a[j * n + i] * x[j];
    }
    b[i] = x[i];
  }
}

template <std::size_t n>
void solve_rows(std::size_t /*n*/, const double* a, const int* order, Row* b, Row* scratch) {
  vectorised([=] { solve<n>(n, a, order, b, scratch); });
}

}  // namespace

DenseFactor unrolled_factor(std::size_t n) {
  static constexpr auto kernels =
      table_of_sizes<largest_unrolled_factor>([](auto size) { return &factor<size>; });
  return kernels[n - 1];
}

DenseSolve<double> unrolled_solve(std::size_t n) {
  static constexpr auto kernels =
      table_of_sizes<largest_unrolled_solve>([](auto size) { return &solve<size, double>; });
  return kernels[n - 1];
}

DenseSolve<Row> unrolled_solve_of_rows(std::size_t n) {
  static constexpr auto kernels =
      table_of_sizes<largest_unrolled_solve>([](auto size) { return &solve_rows<size>; });
  return kernels[n - 1];
}

}  // namespace smoothdae::linear
