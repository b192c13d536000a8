// How the time of a ball's third bounce depends on the share of its speed that it keeps.
#include <iostream>
#include <smoothdae/smoothdae.hpp>

int main() {
  const auto fall = [](double /*t*/, auto y, auto yp, smoothdae::Vector r) {
    r[0] = yp[0] - y[1];
    r[1] = yp[1] + 9.81;
  };
  smoothdae::Problem problem{
      .residual = fall, .y0 = {1, 0}, .yp0 = {0, -9.81}, .parameters = {0.8}};
  const auto height = [](double /*t*/, auto y, auto /*yp*/, smoothdae::Vector g) { g[0] = y[0]; };
  const auto bounce = [](double /*t*/, auto y, auto /*yp*/, auto p, smoothdae::Vector after) {
    after[0] = y[0];
    after[1] = -p[0] * y[1];
  };
  problem.events = {height, {smoothdae::Crossing::falling}};
  problem.events.jumps = {{bounce}};
  problem.sensitivities = smoothdae::each_parameter(1);
  const smoothdae::Result result = smoothdae::solve(problem, {2});
  for (const smoothdae::Event& event : result.events) {
    std::cout << "t = " << event.state.t << ", dt/dp = " << event.state.sensitivities[0].t << '\n';
  }
  return result.ok() ? 0 : 1;
}
