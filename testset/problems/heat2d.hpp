// The heat equation u_t = u_xx + u_yy on the unit square, with u = 0 on its edge, on a grid of any
// size. After P. N. Brown, A. C. Hindmarsh and L. R. Petzold, SIAM J. Sci. Comput. 15 (1994) 1467.
//
// The unknowns are all nodes, row by row. Those on the edge are algebraic.
#pragma once

#include <cstddef>
#include <vector>

#include "smoothdae/callback.hpp"
#include "smoothdae/matrix.hpp"

namespace smoothdae::testset {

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
  void residual(ConstVector u, ConstVector up, Vector r) const;

  /// The entries of the matrix off its diagonal.
  [[nodiscard]] std::vector<Position> pattern() const;

  /// u = 16 x (1 - x) y (1 - y), and the derivative that is consistent with it.
  [[nodiscard]] std::vector<double> initial_values() const;
  [[nodiscard]] std::vector<double> initial_slopes() const;

  /// The solution of these equations, not of the partial differential equation.
  [[nodiscard]] std::vector<double> exact(double t) const;
};

}  // namespace smoothdae::testset
