// Half a turn of an orbit with eccentricity 0.8, after a hundred whole ones.
#include <cmath>
#include <iostream>
#include <numbers>
#include <smoothdae/geometric.hpp>

int main() {
  namespace geometric = smoothdae::geometric;
  const auto gravity = [](smoothdae::ConstVector q, smoothdae::Vector f) {
    const double cube = std::pow(std::hypot(q[0], q[1]), 3);
    f[0] = -q[0] / cube;
    f[1] = -q[1] / cube;
  };
  const geometric::State nearest{.q = {0.2, 0}, .p = {0, 3}};
  const geometric::Problem problem{
      .force = gravity, .start = nearest, .step_control = geometric::inverse_distance(1.5)};
  const auto result = geometric::solve(problem, {201 * std::numbers::pi}, {.step = 2e-4});
  for (const geometric::State& at : result.outputs) {
    std::cout << "distance " << std::hypot(at.q[0], at.q[1]) << '\n';
  }
  std::cout << result.message << '\n';
}
