// The gradients of two objectives of x' = -a x, z = b x, from x(0) = 1.
#include <iostream>

#include "smoothdae/smoothdae.hpp"

int main() {
  const auto residual = [](double /*t*/, auto y, auto yp, auto p, smoothdae::Vector r) {
    r[0] = yp[0] + p[0] * y[0];
    r[1] = y[1] - p[1] * y[0];
  };
  const smoothdae::Problem problem{
      .residual = residual, .y0 = {1, 3}, .yp0 = {-2, -6}, .parameters = {2, 3}};
  const auto z = [](double /*t*/, auto y, auto /*yp*/, smoothdae::Vector f) { f[0] = y[1]; };
  const smoothdae::Objective integral{.integrand = {1, z}};
  const smoothdae::Objective misfit{.measurements = {{.t = 0.5, .index = 0, .value = 0.4}}};
  const auto result = smoothdae::gradient(problem, 1, {integral, misfit});
  for (const smoothdae::Gradient& each : result.gradients) {
    std::cout << each.value << ": d/da = " << each.parameters[0] << ", d/dx0 = " << each.y0[0]
              << '\n';
  }
  return result.ok() ? 0 : 1;
}
