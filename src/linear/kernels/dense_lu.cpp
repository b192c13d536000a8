#include "linear/kernels/dense_lu.hpp"

#include <numeric>

#include "linear/kernels/lapack.hpp"

namespace smoothdae::linear {

void DenseLu::reserve(std::size_t largest) {
  order_.resize(largest);
  scratch_.resize(largest > largest_unrolled_solve ? largest : 0);
  row_scratch_.resize(scratch_.size());
  lapack_pivots_.resize(largest > largest_blocked_factor ? largest : 0);
}

bool DenseLu::factor(std::size_t n, double* a) {
  size_ = n;
  solve_ = n <= largest_unrolled_solve ? unrolled_solve(n) : solve_blocked<double>;
  solve_rows_ = n <= largest_unrolled_solve ? unrolled_solve_of_rows(n) : solve_blocked<Row>;
  std::iota(order_.data(), order_.data() + n, 0);
  if (n <= largest_unrolled_factor) {
    return unrolled_factor(n)(n, a, order_.data());
  }
  if (n <= largest_blocked_factor) {
    return factor_blocked(n, a, order_.data());
  }
  return factor_by_lapack(n, a, order_.data(), lapack_pivots_.data(), scratch_.data());
}

}  // namespace smoothdae::linear
