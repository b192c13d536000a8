// The choice among the dense kernels, and the permutation that goes with their factors.
#pragma once

#include <cstddef>
#include <vector>

#include "linear/kernels/dense_kernels.hpp"
#include "linear/kernels/signs.hpp"

namespace smoothdae::linear {

/// Beyond this size LAPACK factors faster. docs/kernels.md has the measurements.
inline constexpr std::size_t largest_blocked_factor = 200;

class DenseLu {
 public:
  /// Makes room for any size up to this.
  void reserve(std::size_t largest);

  /// Factors n columns of n entries in place. False at an unusable pivot.
  bool factor(std::size_t n, double* a);

  /// `a` holds what factor() left there.
  [[nodiscard]] bool has_a_negative_determinant(const double* a, std::span<char> scratch) const {
    return is_odd(std::span(order_).first(size_), scratch) !=
           has_a_negative_product(a, size_, size_ + 1);
  }
  void solve(const double* a, double* b) const {
    solve_(size_, a, order_.data(), b, scratch_.data());
  }
  void solve(const double* a, Row* b) const {
    solve_rows_(size_, a, order_.data(), b, row_scratch_.data());
  }

 private:
  std::size_t size_ = 0;
  DenseSolve<double> solve_ = nullptr;
  DenseSolve<Row> solve_rows_ = nullptr;
  std::vector<int> order_;
  std::vector<int> lapack_pivots_;
  mutable std::vector<double> scratch_;
  mutable std::vector<Row> row_scratch_;
};

}  // namespace smoothdae::linear
