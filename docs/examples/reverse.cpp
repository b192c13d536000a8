// A substrate that an enzyme uses up, s' = -v s / (k + s), and the gradient of log s(1).
#include <cmath>
#include <iostream>
#include <smoothdae/autodiff.hpp>
#include <smoothdae/smoothdae.hpp>

int main() {
  smoothdae::Problem problem{.y0 = {1}, .yp0 = {-0.5}, .parameters = {1, 1}};
  smoothdae::set_residual(problem, [](double /*t*/, auto y, auto yp, auto p, auto r) {
    r[0] = yp[0] + p[0] * y[0] / (p[1] + y[0]);
  });
  const auto logarithm = [](double /*t*/, auto y, auto /*yp*/, auto f) {
    using std::log;
    f[0] = log(y[0]);
  };
  const smoothdae::Objective last{.at_the_end = smoothdae::functions_of(1, logarithm)};

  const auto result = smoothdae::gradient(problem, 1, {last}, {.rtol = 1e-9, .atol = 1e-9});
  if (!result.ok()) {
    std::cerr << result.message << '\n';
    return 1;
  }
  const smoothdae::Gradient& gradient = result.gradients[0];
  std::cout << "d/dv = " << gradient.parameters[0] << ", d/dk = " << gradient.parameters[1]
            << ", d/ds0 = " << gradient.y0[0] << '\n';
}
