// A derivative with respect to a parameter, by a difference of two runs with the same decisions.
#include <iomanip>
#include <iostream>
#include <smoothdae/smoothdae.hpp>

int main() {
  const auto decay = [](double /*t*/, auto y, auto yp, auto p, smoothdae::Vector r) {
    r[0] = yp[0] + p[0] * y[0];
  };
  smoothdae::Problem problem{.residual = decay, .y0 = {1}, .yp0 = {-1}, .parameters = {1}};

  const auto base = smoothdae::solve(problem, {1}, {.record = true});
  constexpr double change = 1e-7;
  problem.parameters[0] += change;
  problem.yp0[0] = -problem.parameters[0];
  const auto moved = smoothdae::solve(problem, {1}, {.replay = base.record});
  if (!moved.ok()) {
    std::cerr << moved.message << '\n';
    return 1;
  }
  const double derivative = (moved.last.y[0] - base.last.y[0]) / change;

  std::cout << "dy/dp = " << std::setprecision(7) << derivative << '\n';
}
