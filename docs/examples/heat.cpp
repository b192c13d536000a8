// Heat flow in a rod whose ends are held at 0, step by step, with a band Jacobian.
#include <cmath>
#include <cstddef>
#include <iostream>
#include <numbers>
#include <smoothdae/smoothdae.hpp>

namespace {

using smoothdae::ConstVector;

constexpr std::size_t points = 199;
constexpr double dx = 1.0 / (points + 1);

// p[0] is the diffusivity.
void residual(double /*t*/, ConstVector u, ConstVector up, ConstVector p, smoothdae::Vector r) {
  for (std::size_t i = 0; i < points; ++i) {
    const double left = i > 0 ? u[i - 1] : 0;
    const double right = i + 1 < points ? u[i + 1] : 0;
    r[i] = up[i] - p[0] * (left - 2 * u[i] + right) / (dx * dx);
  }
}

void jacobian(double /*t*/, ConstVector /*u*/, ConstVector /*up*/, ConstVector p, double cj,
              smoothdae::MatrixView a) {
  const double coupling = p[0] / (dx * dx);
  for (std::size_t i = 0; i < points; ++i) {
    a(i, i) = cj + 2 * coupling;
    if (i > 0) {
      a(i, i - 1) = a(i - 1, i) = -coupling;
    }
  }
}

}  // namespace

int main() {
  using std::numbers::pi;
  smoothdae::Problem problem{.residual = residual,
                             .parameters = {1},
                             .jacobian = jacobian,
                             .band = smoothdae::Band{.lower = 1, .upper = 1}};
  for (std::size_t i = 1; i <= points; ++i) {
    problem.y0.push_back(std::sin(pi * static_cast<double>(i) * dx));
    problem.yp0.push_back(-std::pow(2 * std::sin(pi * dx / 2) / dx, 2) * problem.y0.back());
  }

  smoothdae::Solver solver(problem);
  while (solver.state().t < 0.1) {
    if (solver.step_towards(0.1) != smoothdae::Status::ok) {
      std::cerr << solver.message() << '\n';
      return 1;
    }
    std::cout << "t = " << solver.state().t << ", order " << solver.last_order()
              << ", middle = " << solver.state().y[points / 2] << '\n';
  }
}
