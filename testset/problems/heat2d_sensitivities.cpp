// The heat equation u_t = p1 u_xx + p2 u_yy at p1 = p2 = 1, with the sensitivities to both, as in
// chapter 4 of K. Meeker's thesis (Santa Barbara, 2004). Its references are the closed forms.
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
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

// Of F = u' - p[i] u_xx - p[j] u_yy inside, where {i, j} = coefficients(node), and F = u on the
// edge.
template <class Coefficients>
Pullback pullback_by_hand(const Heat2d& heat, const Coefficients& coefficients) {
  return [=](double /*t*/, ConstVector u, ConstVector /*up*/, ConstVector p, Cotangent c) {
    const auto diffuse = [&](std::size_t k, std::size_t stride, std::size_t parameter) {
      const double weight = c.weights[k] * heat.coupling();
      const double flow = weight * p[parameter];
      c.y[k - stride] -= flow;
      c.y[k] += 2 * flow;
      c.y[k + stride] -= flow;
      c.p[parameter] -= weight * second_difference(u, k, stride);
    };
    const std::size_t last_row = u.size() - heat.side();
    for (std::size_t i = 0; i < heat.side(); ++i) {
      c.y[i] += c.weights[i];
      c.y[last_row + i] += c.weights[last_row + i];
    }
    for (std::size_t row = heat.side(); row < last_row; row += heat.side()) {
      c.y[row] += c.weights[row];
      c.y[row + heat.cells] += c.weights[row + heat.cells];
      for (std::size_t k = row + 1; k < row + heat.cells; ++k) {
        const auto [along_x, along_y] = coefficients(k);
        c.yp[k] += c.weights[k];
        diffuse(k, 1, along_x);
        diffuse(k, heat.side(), along_y);
      }
    }
  };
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
  const auto both = [](std::size_t /*k*/) { return std::pair<std::size_t, std::size_t>(0, 1); };
  SensitivityProblem problem{.name = "heat2d",
                             .statement = {.residual = residual,
                                           .y0 = heat.initial_values(),
                                           .yp0 = heat.initial_slopes(),
                                           .parameters = {1, 1},
                                           .band = Band{heat.side(), heat.side()},
                                           .sensitivities = scaled_directions({1, 1})},
                             .by_hand = {derivative},
                             .automatic = {derivative_of(residual)},
                             .pulled_by_hand = {pullback_by_hand(heat, both)},
                             .pattern = heat.pattern(),
                             .tol = 1e-5};
  add_sums(problem);
  for (int doublings = 0; doublings <= 10; ++doublings) {
    problem.times.push_back(std::ldexp(0.01, doublings));
    add_references(heat, problem.times.back(), problem.references);
  }
  return problem;
}

SensitivityProblem heat_in_patches(std::size_t patches) {
  constexpr std::size_t inner = 20;
  const Heat2d heat{inner + 1};
  std::vector<std::size_t> patch(heat.unknowns());
  std::vector<std::size_t> inside;
  for (std::size_t m = 0; m < inner * inner; ++m) {
    inside.push_back(1 + m % inner + (1 + m / inner) * heat.side());
    patch[inside.back()] = m * patches / (inner * inner);
  }
  const auto residual = [=](double /*t*/, auto u, auto up, auto p, auto r) {
    std::ranges::copy(u, r.begin());
    for (const std::size_t k : inside) {
      const auto curvature = second_difference(u, k, 1) + second_difference(u, k, heat.side());
      r[k] = up[k] - heat.coupling() * p[patch[k]] * curvature;
    }
  };
  const auto its_own = [patch](std::size_t k) { return std::pair(patch[k], patch[k]); };
  SensitivityProblem problem = heat2d(inner).until(0.16);
  problem.name = "heat_in_patches";
  problem.references.clear();
  problem.statement.residual = residual;
  problem.statement.parameters.assign(patches, 1);
  problem.statement.sensitivities = scaled_directions(problem.statement.parameters);
  problem.by_hand.residual = {};
  problem.automatic.residual = derivative_of(residual);
  problem.pulled_by_hand.residual = pullback_by_hand(heat, its_own);
  return problem;
}

}  // namespace smoothdae::testset
