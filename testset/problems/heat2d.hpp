// The heat equation u_t = u_xx + u_yy on the unit square, with u = 0 on its edge, on a grid of any
// size. After P. N. Brown, A. C. Hindmarsh and L. R. Petzold, SIAM J. Sci. Comput. 15 (1994) 1467.
//
// The unknowns are all nodes, row by row. Those on the edge are algebraic.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "smoothdae/callback.hpp"
#include "smoothdae/matrix.hpp"

namespace smoothdae::testset {

/// At inner node k, towards the nodes that lie `stride` before and after it.
auto second_difference(auto u, std::size_t k, std::size_t stride) {
  return u[k - stride] + u[k + stride] - 2.0 * u[k];
}

struct Heat2d {
  std::size_t cells = 0;  ///< Along each side.

  [[nodiscard]] std::size_t side() const { return cells + 1; }
  [[nodiscard]] std::size_t unknowns() const { return side() * side(); }
  /// 1 / h^2
  [[nodiscard]] double coupling() const { return static_cast<double>(cells * cells); }

  /// The sum over the four neighbours of inner node k.
  [[nodiscard]] double neighbours(ConstVector u, std::size_t k) const {
    return u[k - 1] + u[k + 1] + u[k - side()] + u[k + side()];
  }

  /// u' less the five-point Laplacian inside, and u on the edge.
  void residual(ConstVector u, ConstVector up, Vector r) const {
    residual_with(1.0, 1.0, u, up, r);
  }

  /// The same for u_t = p1 u_xx + p2 u_yy, in any kind of number.
  void residual_with(const auto& p1, const auto& p2, auto u, auto up, auto r) const {
    const auto along_x = p1 * coupling();
    const auto along_y = p2 * coupling();
    std::ranges::copy(u.first(side()), r.begin());
    std::ranges::copy(u.last(side()), r.last(side()).begin());
    for (std::size_t row = side(); row + side() < u.size(); row += side()) {
      r[row] = u[row];
      for (std::size_t k = row + 1; k < row + cells; ++k) {
        r[k] = up[k] -
               (along_x * second_difference(u, k, 1) + along_y * second_difference(u, k, side()));
      }
      r[row + cells] = u[row + cells];
    }
  }

  /// The entries of the matrix off its diagonal.
  [[nodiscard]] std::vector<Position> pattern() const;

  /// u = 16 x (1 - x) y (1 - y), and the derivative that is consistent with it.
  [[nodiscard]] std::vector<double> initial_values() const;
  [[nodiscard]] std::vector<double> initial_slopes() const;

  /// The solution of these equations, not of the partial differential equation.
  [[nodiscard]] std::vector<double> exact(double t) const;
  /// Its derivative with respect to p1.
  [[nodiscard]] std::vector<double> exact_sensitivity(double t) const;

  struct Integral {
    double value = 0;
    double derivative = 0;  ///< With respect to p1.
  };
  /// Of the sum of u over the nodes, from 0 to t.
  [[nodiscard]] Integral exact_integral(double t) const;
};

}  // namespace smoothdae::testset
