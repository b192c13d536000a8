// The heated square on 8 x 8 nodes, with u(t_1) ... u(t_10) as parameters.
#include <cmath>
#include <cstddef>
#include <vector>

#include "problems/heated_square.hpp"
#include "problems/sensitivity_problem.hpp"
#include "smoothdae/autodiff.hpp"

namespace smoothdae::testset {
namespace {

using Place = HeatedSquare::Place;

constexpr std::size_t cells = 7;
constexpr std::size_t side = cells + 1;
constexpr std::size_t unknowns = side * side;
constexpr double coupling = cells * cells;  // 1 / h^2
constexpr HeatedSquare square{{cells}};

constexpr auto residual = [](double t, auto w, auto wp, auto p, auto r) {
  square.residual(Place(t).value(p), w, wp, r);
};

void pull_back(double t, ConstVector w, ConstVector /*wp*/, Cotangent c) {
  double by_u = 0;
  for (std::size_t k = 0; k < unknowns; ++k) {
    const double weight = c.weights[k];
    if (square.is_inside(k)) {
      c.yp[k] += weight;
      c.y[k] +=
          weight * (4 * coupling - HeatedSquare::source(w[k]) * 0.2 / std::pow(0.05 + w[k], 2));
      for (const std::size_t other : {k - side, k - 1, k + 1, k + side}) {
        c.y[other] -= weight * coupling;
      }
    } else {
      c.y[k] += weight;
      by_u -= weight * square.gain(k);
    }
  }
  const Place place(t);
  c.p[place.k] += place.share * by_u;
  if (place.k > 0) {
    c.p[place.k - 1] += (1 - place.share) * by_u;
  }
}

constexpr auto misfit = [](double t, auto w, auto /*wp*/, auto f) { square.misfit(t, w, f); };

void pull_back_misfit(double t, ConstVector w, ConstVector /*wp*/, Cotangent c) {
  for (const std::size_t k : square.watched()) {
    c.y[k] += 2 * c.weights[0] * (w[k] - HeatedSquare::target(t));
  }
}

Problem statement_at_the_guess() {
  Problem problem{.residual = residual,
                  .y0 = std::vector<double>(unknowns),
                  .parameters = std::vector(HeatedSquare::intervals, 0.5),
                  .band = Band{side, side},
                  .quadratures = {.count = 1, .values = misfit}};
  Initialization wish;
  for (std::size_t k = 0; k < unknowns; ++k) {
    problem.yp0.push_back(square.is_inside(k)
                              ? HeatedSquare::source(0.0)
                              : square.gain(k) * problem.parameters[0] / HeatedSquare::interval);
    wish.unknowns.push_back(square.is_inside(k) ? Unknown::derivative : Unknown::value);
  }
  problem.initialization = wish;
  problem.sensitivities = scaled_directions(problem.parameters);
  for (std::size_t k = 1; k < HeatedSquare::intervals; ++k) {
    problem.breakpoints.push_back(HeatedSquare::interval * static_cast<double>(k));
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
          .pattern = Heat2d{cells}.pattern(),
          .times = {2},
          .references = {{2, Quantity::quadrature, 0, 0.1544436575, gradient},
                         {2, Quantity::y, 1 + side, 0.442249844},
                         {2, Quantity::y, 3 + 2 * side, 0.313407650},
                         {2, Quantity::y, 2 + 3 * side, 0.327555585}},
          .reference_error = 1e-7};
}

}  // namespace smoothdae::testset
