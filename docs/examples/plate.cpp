// The heat equation on the unit square, in the explicit form and with a sparse matrix.
#include <cmath>
#include <cstddef>
#include <iostream>
#include <numbers>
#include <smoothdae/smoothdae.hpp>
#include <vector>

namespace {

using smoothdae::ConstVector;

constexpr std::size_t side = 51;  // The inner points along an edge, on which u = 0.
constexpr double dx = 1.0 / (side + 1);

void conduct(double /*t*/, ConstVector u, smoothdae::Vector f) {
  for (std::size_t i = 0; i < u.size(); ++i) {
    const double left = i % side > 0 ? u[i - 1] : 0;
    const double right = i % side < side - 1 ? u[i + 1] : 0;
    const double below = i >= side ? u[i - side] : 0;
    const double above = i + side < u.size() ? u[i + side] : 0;
    f[i] = (left + right + below + above - 4 * u[i]) / (dx * dx);
  }
}

std::vector<double> lowest_mode() {
  const auto wave = [](std::size_t k) {
    return std::sin(std::numbers::pi * static_cast<double>(k + 1) * dx);
  };
  std::vector<double> u(side * side);
  for (std::size_t i = 0; i < u.size(); ++i) {
    u[i] = wave(i % side) * wave(i / side);
  }
  return u;
}

}  // namespace

int main() {
  smoothdae::Solver solver({.explicit_form = smoothdae::ExplicitForm{conduct},
                            .y0 = lowest_mode(),
                            .sparse = smoothdae::Sparse{}});
  if (solver.advance_to(0.05) != smoothdae::Status::ok) {
    std::cerr << solver.message() << '\n';
    return 1;
  }
  std::cout << solver.pattern().size() << " entries, " << solver.statistics().residuals
            << " calls, middle = " << solver.state().y[side * side / 2] << '\n';
}
