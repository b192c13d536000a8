// The heat equation u_t = p1 u_xx + p2 u_yy at p1 = p2 = 1, with the sensitivities to both, as in
// chapter 4 of K. Meeker's thesis (Santa Barbara, 2004). Its references are the closed forms.
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include "problems/heat2d.hpp"
#include "problems/sensitivity_problem.hpp"
#include "smoothdae/autodiff.hpp"

namespace smoothdae::testset {
namespace {

// The residual is linear in u and u', and also in p.
void differentiate(const Heat2d& heat, ConstVector u, ConstVector p, const Tangent& d) {
  heat.residual_with(p[0], p[1], d.y, d.yp, d.result);
  const double along_x = d.p[0] * heat.coupling();
  const double along_y = d.p[1] * heat.coupling();
  for (std::size_t row = heat.side(); row + heat.side() < u.size(); row += heat.side()) {
    for (std::size_t k = row + 1; k < row + heat.cells; ++k) {
      d.result[k] -=
          along_x * second_difference(u, k, 1) + along_y * second_difference(u, k, heat.side());
    }
  }
}

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// By symmetry the sensitivity to p2 is the transpose of that to p1, and the sums have equal ones.
void add_references(const Heat2d& heat, double t, std::vector<Reference>& references) {
  const std::vector<double> u = heat.exact(t);
  const std::vector<double> s = heat.exact_sensitivity(t);
  for (std::size_t k = 0; k < u.size(); ++k) {
    const std::size_t mirrored = k / heat.side() + k % heat.side() * heat.side();
    references.push_back({t, Quantity::y, k, u[k], {s[k], s[mirrored]}});
  }
  references.push_back({t, Quantity::derived, 0, dot(u, u), {2 * dot(u, s), 2 * dot(u, s)}});
  const auto [integral, its_derivative] = heat.exact_integral(t);
  references.push_back({t, Quantity::quadrature, 0, integral, {its_derivative, its_derivative}});
}

}  // namespace

SensitivityProblem heat2d(std::size_t inner_nodes) {
  const Heat2d heat{inner_nodes + 1};
  const auto residual = [heat](double /*t*/, auto u, auto up, auto p, auto r) {
    heat.residual_with(p[0], p[1], u, up, r);
  };
  const auto derivative = [heat](double /*t*/, ConstVector u, ConstVector /*up*/, ConstVector p,
                                 Tangents tangents) {
    for (const Tangent& d : tangents) {
      differentiate(heat, u, p, d);
    }
  };
  SensitivityProblem problem{.name = "heat2d",
                             .statement = {.residual = residual,
                                           .y0 = heat.initial_values(),
                                           .yp0 = heat.initial_slopes(),
                                           .parameters = {1, 1},
                                           .band = Band{heat.side(), heat.side()},
                                           .sensitivities = scaled_directions({1, 1})},
                             .by_hand = {derivative},
                             .automatic = {derivative_of(residual)},
                             .pattern = heat.pattern(),
                             .tol = 1e-5};
  add_sums(problem);
  for (int doublings = 0; doublings <= 10; ++doublings) {
    problem.times.push_back(std::ldexp(0.01, doublings));
    add_references(heat, problem.times.back(), problem.references);
  }
  return problem;
}

}  // namespace smoothdae::testset
