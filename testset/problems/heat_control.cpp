// A unit square that is heated through its bottom and left edges, on 8 x 8 nodes:
//
//   w' = Laplacian w + 0.5 exp(-0.2 / (0.05 + w))   inside,
//   w = (1 - x / 2) u(t) at the bottom,   w = (1 - y / 4) u(t) on the left,   w = 0 elsewhere.
//
// The equation is 5.1 of K. Meeker's thesis (Santa Barbara, 2004). The rest is our choice: u and
// the target tau are linear between the times t_k = 0.2 k, the parameters are u(t_1) ... u(t_10),
// and J is the integral up to t = 2 of (w - tau)^2, summed over four nodes.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "problems/heat2d.hpp"
#include "problems/sensitivity_problem.hpp"
#include "problems/taped.hpp"
#include "smoothdae/autodiff.hpp"

namespace smoothdae::testset {
namespace {

constexpr std::size_t cells = 7;
constexpr std::size_t side = cells + 1;
constexpr std::size_t unknowns = side * side;
constexpr double coupling = cells * cells;  // 1 / h^2
constexpr std::size_t intervals = 10;
constexpr double interval = 0.2;
constexpr std::array targets = {0.0, 0.25, 0.5, 0.5, 0.5, 0.35, 0.2, 0.2, 0.2, 0.2};
constexpr std::array watched = {2 + 2 * side, 3 + 2 * side, 2 + 3 * side, 3 + 3 * side};

// Where a time lies: between t_k and t_(k + 1), that share of the way.
struct Place {
  std::size_t k;
  double share;

  explicit Place(double t)
      : k(static_cast<std::size_t>(std::clamp(t / interval, 0.0, intervals - 1.0))),
        share(t / interval - static_cast<double>(k)) {}

  // Of the broken line that starts at 0 and has these values at t_1 ... t_10.
  [[nodiscard]] auto value(const auto& values) const {
    return k == 0 ? share * values[0] : (1 - share) * values[k - 1] + share * values[k];
  }
};

bool is_inside(std::size_t k) {
  return k % side > 0 && k % side < cells && k / side > 0 && k / side < cells;
}

// w / u at a node of the edge.
double gain(std::size_t k) {
  const std::size_t i = k % side;
  const std::size_t j = k / side;
  if (i == cells || j == cells) {
    return 0;
  }
  return j == 0 ? 1 - static_cast<double>(i) / (2 * cells)
                : 1 - static_cast<double>(j) / (4 * cells);
}

auto source(const auto& w) {
  using std::exp;
  return 0.5 * exp(-0.2 / (0.05 + w));
}

constexpr auto residual = [](double t, auto w, auto wp, auto p, auto r) {
  const auto u = Place(t).value(p);
  for (std::size_t k = 0; k < unknowns; ++k) {
    if (is_inside(k)) {
      const auto laplacian =
          coupling * (second_difference(w, k, 1) + second_difference(w, k, side));
      r[k] = wp[k] - laplacian - source(w[k]);
    } else {
      r[k] = w[k] - gain(k) * u;
    }
  }
};

void pull_back(double t, ConstVector w, ConstVector /*wp*/, Cotangent c) {
  double by_u = 0;
  for (std::size_t k = 0; k < unknowns; ++k) {
    const double weight = c.weights[k];
    if (is_inside(k)) {
      c.yp[k] += weight;
      c.y[k] += weight * (4 * coupling - source(w[k]) * 0.2 / std::pow(0.05 + w[k], 2));
      for (const std::size_t other : {k - side, k - 1, k + 1, k + side}) {
        c.y[other] -= weight * coupling;
      }
    } else {
      c.y[k] += weight;
      by_u -= weight * gain(k);
    }
  }
  const Place place(t);
  c.p[place.k] += place.share * by_u;
  if (place.k > 0) {
    c.p[place.k - 1] += (1 - place.share) * by_u;
  }
}

constexpr auto misfit = [](double t, auto w, auto /*wp*/, auto f) {
  const double target = Place(t).value(targets);
  f[0] = 0.0;
  for (const std::size_t k : watched) {
    f[0] += (w[k] - target) * (w[k] - target);
  }
};

void pull_back_misfit(double t, ConstVector w, ConstVector /*wp*/, Cotangent c) {
  for (const std::size_t k : watched) {
    c.y[k] += 2 * c.weights[0] * (w[k] - Place(t).value(targets));
  }
}

Problem statement_at_the_guess() {
  Problem problem{.residual = residual,
                  .y0 = std::vector<double>(unknowns),
                  .parameters = std::vector(intervals, 0.5),
                  .band = Band{side, side},
                  .quadratures = {.count = 1, .values = misfit}};
  Initialization wish;
  for (std::size_t k = 0; k < unknowns; ++k) {
    problem.yp0.push_back(is_inside(k) ? source(0.0) : gain(k) * problem.parameters[0] / interval);
    wish.unknowns.push_back(is_inside(k) ? Unknown::derivative : Unknown::value);
  }
  problem.initialization = wish;
  problem.sensitivities = scaled_directions(problem.parameters);
  for (std::size_t k = 1; k < intervals; ++k) {
    problem.breakpoints.push_back(interval * static_cast<double>(k));
  }
  return problem;
}

}  // namespace

// The references were computed by an eighth-order Runge-Kutta method on the inner nodes and their
// sensitivities. The gradient has 7 decimals.
SensitivityProblem heat_control() {
  const std::vector gradient = {0.1733458, 0.0103379, -0.1553382, -0.1743540, -0.1254154,
                                0.0092948, 0.1100232, 0.1226569,  0.1158680,  0.0382360};
  return {.name = "heat_control",
          .statement = statement_at_the_guess(),
          .automatic = {derivative_of(residual), derivative_of(misfit)},
          .pulled_by_hand = {pull_back, pull_back_misfit},
          .taped = {taped_if_possible(residual), taped_if_possible(misfit)},
          .pattern = Heat2d{cells}.pattern(),
          .times = {2},
          .references = {{2, Quantity::quadrature, 0, 0.1544436575, gradient},
                         {2, Quantity::y, 1 + side, 0.442249844},
                         {2, Quantity::y, 3 + 2 * side, 0.313407650},
                         {2, Quantity::y, 2 + 3 * side, 0.327555585}},
          .reference_error = 1e-7};
}

}  // namespace smoothdae::testset
