#include "problems/burgers.hpp"

#include <cmath>
#include <cstddef>

#include "smoothdae/autodiff.hpp"

namespace smoothdae::testset::burgers {
namespace {

auto phase(double x, double t, const auto& viscosity) {
  return (x - 0.25 - speed * t) / (4.0 * viscosity);
}

auto front(double x, double t, const auto& viscosity) {
  using std::tanh;
  return (1.0 - tanh(phase(x, t, viscosity))) / 2.0;
}

}  // namespace

std::vector<double> exact(const Mesh& mesh, double t, double viscosity) {
  std::vector<double> u;
  for (const double x : mesh) {
    u.push_back(front(x, t, viscosity));
  }
  return u;
}

std::vector<double> exact_sensitivity(const Mesh& mesh, double t, double viscosity) {
  std::vector<double> s;
  for (const double x : mesh) {
    const double z = phase(x, t, viscosity);
    s.push_back(z * (1 - std::pow(std::tanh(z), 2)) / (2 * viscosity));
  }
  return s;
}

Problem statement(const Mesh& mesh, double viscosity) {
  const std::size_t last = mesh.size() - 1;
  const auto rates = [x = mesh, last](double t, auto u, auto p, auto f) {
    const auto flux = [&](std::size_t i) {  // From node i to the next.
      return (u[i] * u[i] + u[i + 1] * u[i + 1]) / 4.0 -
             p[0] * (u[i + 1] - u[i]) / (x[i + 1] - x[i]);
    };
    auto inflow = flux(0);
    for (std::size_t i = 1; i < last; ++i) {
      const auto outflow = flux(i);
      f[i] = (inflow - outflow) * (2 / (x[i + 1] - x[i - 1]));
      inflow = outflow;
    }
    f[0] = front(x[0], t, p[0]) - u[0];
    f[last] = front(x[last], t, p[0]) - u[last];
  };
  std::vector<MassEntry> mass;
  Direction direction = Direction::parameter(0);
  direction.scale = viscosity;
  const std::vector<double> start = exact_sensitivity(mesh, 0, viscosity);
  for (std::size_t i = 0; i <= last; ++i) {
    mass.push_back({i, i, i == 0 || i == last ? 0.0 : 1.0});
    direction.y0.push_back({i, start[i]});
  }
  return {.explicit_form = explicit_form_of(rates, mass),
          .y0 = exact(mesh, 0, viscosity),
          .parameters = {viscosity},
          .band = Band{1, 1},
          .sensitivities = {direction}};
}

}  // namespace smoothdae::testset::burgers
