// Robertson's reaction, as two rate equations and a conservation law.
#include <iostream>
#include <smoothdae/smoothdae.hpp>

int main() {
  const auto residual = [](double /*t*/, auto y, auto yp, smoothdae::Vector r) {
    r[0] = yp[0] + 0.04 * y[0] - 1e4 * y[1] * y[2];
    r[1] = yp[1] - 0.04 * y[0] + 1e4 * y[1] * y[2] + 3e7 * y[1] * y[1];
    r[2] = y[0] + y[1] + y[2] - 1;
  };
  const smoothdae::Problem problem{.residual = residual, .y0 = {1, 0, 0}, .yp0 = {-0.04, 0.04, 0}};
  const auto result = smoothdae::solve(problem, {0.4, 40, 1e11}, {.rtol = 1e-8, .atol = 1e-14});
  for (const smoothdae::State& at : result.outputs) {
    std::cout << at.t << ": " << at.y[0] << ' ' << at.y[1] << ' ' << at.y[2] << '\n';
  }
  std::cout << result.report() << '\n';
  return result.ok() ? 0 : 1;
}
