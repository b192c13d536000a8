// A tablet every eight hours, and how the amount in the blood depends on its lag and its size.
#include <iostream>
#include <smoothdae/smoothdae.hpp>

int main() {
  const auto absorb = [](double /*t*/, auto y, smoothdae::Vector f) {
    f[0] = -y[0];
    f[1] = y[0] - 0.2 * y[1];
  };
  smoothdae::Problem problem{
      .explicit_form = smoothdae::ExplicitForm{absorb}, .y0 = {0, 0}, .parameters = {0.5, 100}};
  const auto swallow = [](double /*t*/, auto y, auto /*yp*/, auto p, smoothdae::Vector after) {
    after[0] = y[0] + p[1];
    after[1] = y[1];
  };
  for (const double t : {0, 8, 16}) {
    problem.jumps.push_back({.t = t, .jump = {swallow}, .lag = 0});
  }
  problem.sensitivities = smoothdae::each_parameter(2);
  const smoothdae::Result result = smoothdae::solve(problem, {24});
  const smoothdae::State& last = result.last;
  std::cout << "amount " << last.y[1] << ", by the lag " << last.sensitivities[0].y[1]
            << ", by the size " << last.sensitivities[1].y[1] << '\n';
  return result.ok() ? 0 : 1;
}
