// A unit square that is heated through its bottom and left edges:
//
//   w' = Laplacian w + 0.5 exp(-0.2 / (0.05 + w))   inside,
//   w = (1 - x / 2) u(t) at the bottom,   w = (1 - y / 4) u(t) on the left,   w = 0 elsewhere.
//
// The equation is 5.1 of K. Meeker's thesis (Santa Barbara, 2004). The rest is our choice: u and
// the target tau are linear between the times t_k = 0.2 k and start at 0, and the cost is the
// integral up to t = 2 of (w - tau)^2, summed over four nodes.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "problems/heat2d.hpp"

namespace smoothdae::testset {

struct HeatedSquare {
  static constexpr std::size_t intervals = 10;
  static constexpr double interval = 0.2;

  /// Where a time lies: between t_k and t_(k + 1), that share of the way.
  struct Place {
    std::size_t k;
    double share;

    explicit Place(double t)
        : k(static_cast<std::size_t>(std::clamp(t / interval, 0.0, intervals - 1.0))),
          share(t / interval - static_cast<double>(k)) {}

    /// Of the broken line that starts at 0 and has these values at t_1 ... t_10.
    [[nodiscard]] auto value(const auto& values) const {
      return k == 0 ? share * values[0] : (1 - share) * values[k - 1] + share * values[k];
    }
  };

  Heat2d grid{7};

  static double target(double t) {
    return Place(t).value(std::array{0.0, 0.25, 0.5, 0.5, 0.5, 0.35, 0.2, 0.2, 0.2, 0.2});
  }

  static auto source(const auto& w) {
    using std::exp;
    return 0.5 * exp(-0.2 / (0.05 + w));
  }

  [[nodiscard]] bool is_inside(std::size_t k) const {
    const std::size_t i = k % grid.side();
    const std::size_t j = k / grid.side();
    return i > 0 && i < grid.cells && j > 0 && j < grid.cells;
  }

  /// w / u at a node of the edge.
  [[nodiscard]] double gain(std::size_t k) const {
    const std::size_t i = k % grid.side();
    const std::size_t j = k / grid.side();
    if (i == grid.cells || j == grid.cells) {
      return 0;
    }
    const auto cells = static_cast<double>(grid.cells);
    return j == 0 ? 1 - static_cast<double>(i) / (2 * cells)
                  : 1 - static_cast<double>(j) / (4 * cells);
  }

  /// The nodes nearest to x, y = 2/7 and 3/7.
  [[nodiscard]] std::array<std::size_t, 4> watched() const {
    const std::size_t near = (2 * grid.cells + 3) / 7;
    const std::size_t far = (3 * grid.cells + 3) / 7;
    const std::size_t side = grid.side();
    return {near + near * side, far + near * side, near + far * side, far + far * side};
  }

  void residual(const auto& u, auto w, auto wp, auto r) const {
    for (std::size_t k = 0; k < grid.unknowns(); ++k) {
      if (is_inside(k)) {
        const auto laplacian =
            grid.coupling() * (second_difference(w, k, 1) + second_difference(w, k, grid.side()));
        r[k] = wp[k] - laplacian - source(w[k]);
      } else {
        r[k] = w[k] - gain(k) * u;
      }
    }
  }

  void misfit(double t, auto w, auto f) const {
    const double wanted = target(t);
    f[0] = 0.0;
    for (const std::size_t k : watched()) {
      f[0] += (w[k] - wanted) * (w[k] - wanted);
    }
  }
};

}  // namespace smoothdae::testset
