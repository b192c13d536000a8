// The heat equation on the unit square, with five-point differences and u = 0 on the edge.
#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "smoothdae/smoothdae.hpp"

namespace smoothdae::test {

/// It starts from the lowest mode, which keeps its shape and decays at a known rate.
struct Plate {
  std::size_t side;  ///< The inner points along one edge.

  [[nodiscard]] std::size_t size() const { return side * side; }
  [[nodiscard]] double spacing() const { return 1 / static_cast<double>(side + 1); }
  [[nodiscard]] double rate() const {
    return 8 * std::pow(std::sin(std::numbers::pi * spacing() / 2) / spacing(), 2);
  }

  /// Calls visit(i, j, value) for each entry of the Laplacian.
  template <class Visit>
  void for_each_entry(Visit visit) const {
    const double coupling = 1 / (spacing() * spacing());
    for (std::size_t i = 0; i < size(); ++i) {
      visit(i, i, -4 * coupling);
      if (i % side > 0) {
        visit(i, i - 1, coupling);
        visit(i - 1, i, coupling);
      }
      if (i >= side) {
        visit(i, i - side, coupling);
        visit(i - side, i, coupling);
      }
    }
  }

  [[nodiscard]] std::vector<Position> pattern() const {
    std::vector<Position> positions;
    for_each_entry([&](std::size_t i, std::size_t j, double) { positions.push_back({i, j}); });
    return positions;
  }

  /// The solution at time t, times a factor.
  [[nodiscard]] std::vector<double> exact(double t, double factor = 1) const {
    const auto wave = [&](std::size_t k) {
      return std::sin(std::numbers::pi * static_cast<double>(k + 1) * spacing());
    };
    std::vector<double> u(size());
    for (std::size_t i = 0; i < size(); ++i) {
      u[i] = factor * std::exp(-rate() * t) * wave(i % side) * wave(i / side);
    }
    return u;
  }

  [[nodiscard]] Problem problem() const {
    const auto residual = [*this](double /*t*/, ConstVector u, ConstVector up, Vector r) {
      std::ranges::copy(up, r.begin());
      for_each_entry([&](std::size_t i, std::size_t j, double value) { r[i] -= value * u[j]; });
    };
    return {.residual = residual, .y0 = exact(0), .yp0 = exact(0, -rate())};
  }

  [[nodiscard]] Jacobian jacobian() const {
    return [*this](double /*t*/, ConstVector /*u*/, ConstVector /*up*/, double cj, MatrixView a) {
      for_each_entry(
          [&](std::size_t i, std::size_t j, double value) { a(i, j) = (i == j ? cj : 0) - value; });
    };
  }
};

}  // namespace smoothdae::test
