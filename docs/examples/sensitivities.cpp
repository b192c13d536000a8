// Decay with an algebraic output: x' = -p x and z = p x, from x = 1.
#include <iostream>
#include <smoothdae/smoothdae.hpp>

int main() {
  using smoothdae::Direction;
  const auto residual = [](double /*t*/, auto y, auto yp, auto p, smoothdae::Vector r) {
    r[0] = yp[0] + p[0] * y[0];
    r[1] = y[1] - p[0] * y[0];
  };
  const auto square = [](double /*t*/, auto y, auto /*yp*/, smoothdae::Vector f) {
    f[0] = y[0] * y[0];
  };
  const smoothdae::Problem problem{
      .residual = residual,
      .y0 = {1, 2},
      .yp0 = {-2, -4},
      .parameters = {2},
      .sensitivities = {Direction::parameter(0), Direction::initial_value(0)},
      .quadratures = {1, square}};
  const smoothdae::Result result = smoothdae::solve(problem, {1});
  for (const smoothdae::Sensitivity& s : result.last.sensitivities) {
    std::cout << "of z: " << s.y[1] << ", of the integral: " << s.quadratures[0] << '\n';
  }
  return result.ok() ? 0 : 1;
}
