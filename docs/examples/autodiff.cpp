// A substrate that an enzyme uses up, s' = -v s / (k + s), and how it depends on v and k.
#include <cmath>
#include <iostream>
#include <smoothdae/autodiff.hpp>
#include <smoothdae/smoothdae.hpp>

int main() {
  smoothdae::Problem problem{.y0 = {1}, .yp0 = {-0.5}, .parameters = {1, 1}};
  smoothdae::set_residual(problem, [](double /*t*/, auto y, auto yp, auto p, auto r) {
    r[0] = yp[0] + p[0] * y[0] / (p[1] + y[0]);
  });
  problem.derived = smoothdae::functions_of(1, [](double /*t*/, auto y, auto /*yp*/, auto f) {
    using std::log;
    f[0] = log(y[0]);
  });
  problem.sensitivities = smoothdae::each_parameter(2);

  const auto result = smoothdae::solve(problem, {1}, {.rtol = 1e-9, .atol = 1e-9});
  if (!result.ok()) {
    std::cerr << result.message << '\n';
    return 1;
  }
  const smoothdae::State& end = result.last;
  std::cout << "s = " << end.y[0] << ", ds/dv = " << end.sensitivities[0].y[0]
            << ", d(log s)/dk = " << end.sensitivities[1].derived[0] << '\n';
}
