// Three small DAEs on [0, 1] that have closed forms. Each has objectives at the end, which are its
// derived quantities, and integrals. The reference gradients are those of the closed forms, to 12
// digits, and include the way in which the start depends on the parameters. The directions move
// only the differential variables: the solver has to find how the others follow.
#include <cmath>
#include <cstddef>
#include <vector>

#include "problems/sensitivity_problem.hpp"
#include "smoothdae/autodiff.hpp"

namespace smoothdae::testset {
namespace {

constexpr double suggested_tol = 1e-8;
constexpr double reference_error = 1e-11;

// A Derivative from a function of (y, yp, p, tangent).
template <class Function>
Derivative for_each_tangent(Function function) {
  return [function](double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Tangents tangents) {
    for (const Tangent& d : tangents) {
      function(y, yp, p, d);
    }
  };
}

constexpr auto total = [](double /*t*/, auto y, auto /*yp*/, auto /*p*/, auto f) {
  f[0] = y[0];
  for (std::size_t i = 1; i < y.size(); ++i) {
    f[0] += y[i];
  }
};

// The sum of the unknowns, both at the end and integrated. It is linear, so it is its own
// derivative.
void add_totals(SensitivityProblem& problem) {
  problem.statement.quadratures = problem.statement.derived = {.count = 1, .values = total};
  problem.automatic.quadratures = problem.automatic.derived = derivative_of(total);
  problem.by_hand.quadratures = problem.by_hand.derived =
      for_each_tangent([](ConstVector /*y*/, ConstVector /*yp*/, ConstVector p, const Tangent& d) {
        total(0, d.y, d.yp, p, d.result);
      });
}

// ---- Index 1, with a mass matrix that depends on the state ----
// The unknowns are y and z, and the parameters a, b and c = y(0). y = c / (1 + a b c t).

constexpr auto decay = [](double /*t*/, auto y, auto yp, auto p, auto r) {
  r[0] = y[1] * yp[0] + p[0] * y[1] * (y[1] - 1.0);
  r[1] = y[1] - 1.0 - p[1] * y[0] * y[0];
};

void decay_along(ConstVector y, ConstVector yp, ConstVector p, const Tangent& d) {
  const double z = y[1];
  d.result[0] = d.y[1] * yp[0] + z * d.yp[0] + d.p[0] * z * (z - 1) + p[0] * (2 * z - 1) * d.y[1];
  d.result[1] = d.y[1] - d.p[1] * y[0] * y[0] - 2 * p[1] * y[0] * d.y[0];
}

// ---- Hessenberg index 2, nonlinear ----
// The unknowns are y1, y2 and z, and the parameters a, r and the first angle theta. The point moves
// on a circle, and y1 / y2 = exp(a t) cot theta.

constexpr auto circle = [](double /*t*/, auto y, auto yp, auto p, auto r) {
  r[0] = yp[0] - (p[0] - y[2]) * y[0];
  r[1] = yp[1] + y[2] * y[1];
  r[2] = y[0] * y[0] + y[1] * y[1] - p[1] * p[1];
};

void circle_along(ConstVector y, ConstVector /*yp*/, ConstVector p, const Tangent& d) {
  d.result[0] = d.yp[0] - (d.p[0] - d.y[2]) * y[0] - (p[0] - y[2]) * d.y[0];
  d.result[1] = d.yp[1] + d.y[2] * y[1] + y[2] * d.y[1];
  d.result[2] = 2 * (y[0] * d.y[0] + y[1] * d.y[1] - p[1] * d.p[1]);
}

constexpr auto circle_integrands = [](double /*t*/, auto y, auto /*yp*/, auto /*p*/, auto f) {
  f[0] = y[0] * y[1];
  f[1] = y[2];
};

void integrands_along(ConstVector y, ConstVector /*yp*/, ConstVector /*p*/, const Tangent& d) {
  d.result[0] = d.y[0] * y[1] + y[0] * d.y[1];
  d.result[1] = d.y[2];
}

constexpr auto circle_objectives = [](double /*t*/, auto y, auto /*yp*/, auto /*p*/, auto f) {
  f[0] = y[0] + y[1];
  f[1] = y[2];
};

void objectives_along(ConstVector /*y*/, ConstVector /*yp*/, ConstVector p, const Tangent& d) {
  circle_objectives(0, d.y, d.yp, p, d.result);
}

// ---- Hessenberg index 2, linear ----
// The index-2 example of DASPK 3.1's adjoint solver, by S. Li and L. R. Petzold. Its one parameter
// scales the start, and y = y(0) exp(2 t).

constexpr auto growth = [](double /*t*/, auto y, auto yp, auto /*p*/, auto r) {
  r[0] = yp[0] - y[0] - y[3] - y[4];
  r[1] = yp[1] - 2.0 * y[2] - y[3] + y[4];
  r[2] = yp[2] - y[0] - y[1];
  r[3] = y[0] - y[1];
  r[4] = y[0] + y[1] - 2.0 * y[2];
};

void growth_along(ConstVector /*y*/, ConstVector /*yp*/, ConstVector p, const Tangent& d) {
  growth(0, d.y, d.yp, p, d.result);
}

}  // namespace

SensitivityProblem index1() {
  constexpr double a = 2;
  constexpr double b = 0.5;
  constexpr double c = 1.5;
  constexpr double slope = -a * b * c * c;
  SensitivityProblem problem{
      .name = "index1",
      .statement = {.residual = decay,
                    .y0 = {c, 1 + b * c * c},
                    .yp0 = {slope, 2 * b * c * slope},
                    .parameters = {a, b, c},
                    .initialization = Initialization{{Unknown::derivative, Unknown::value}},
                    .sensitivities = scaled_directions({a, b, c})},
      .by_hand = {for_each_tangent(decay_along)},
      .automatic = {derivative_of(decay)},
      .times = {1},
      .tol = suggested_tol,
      .references =
          {{1, Quantity::derived, 0, 1.78, {-0.288, -0.792, 0.256}},
           {1, Quantity::quadrature, 0, 2.36629073187, {-0.293145365937, -0.272581463748, 0.82}}},
      .reference_error = reference_error};
  problem.statement.sensitivities[2].y0 = {{0, 1}};
  add_totals(problem);
  return problem;
}

SensitivityProblem index2() {
  using enum Quantity;
  constexpr double a = 1.5;
  constexpr double r = 2;
  constexpr double theta = 1;
  const double y1 = r * std::cos(theta);
  const double y2 = r * std::sin(theta);
  const double z = a * y1 * y1 / (r * r);
  const Initialization wish{.unknowns = {Unknown::derivative, Unknown::derivative, Unknown::value},
                            .differentiated_equations = {2}};
  SensitivityProblem problem{
      .name = "index2",
      .statement = {.residual = circle,
                    .y0 = {y1, y2, z},
                    .yp0 = {(a - z) * y1, -z * y2, 2 * z * (a - z)},
                    .parameters = {a, r, theta},
                    .initialization = wish,
                    .indices = {1, 1, 2},
                    .sensitivities = scaled_directions({a, r, theta}),
                    .quadratures = {.count = 2, .values = circle_integrands},
                    .derived = {.count = 2, .values = circle_objectives}},
      .by_hand = {for_each_tangent(circle_along), for_each_tangent(integrands_along),
                  for_each_tangent(objectives_along)},
      .automatic = {derivative_of(circle), derivative_of(circle_integrands),
                    derivative_of(circle_objectives)},
      .times = {1},
      .tol = suggested_tol,
      .excluded_from_error_test = {2},
      .references =
          {{1, derived, 0, 2.54568142997, {-0.382207673190, 1.27284071499, 0.840665907356}},
           {1, derived, 1, 1.33837816082, {1.18066696037, 0, -0.634368567756}},
           {1, quadrature, 0, 1.77479986736, {-0.356368597275, 1.77479986736, 0.848050909258}},
           {1, quadrature, 1, 0.941376807079, {0.892252107214, 0, -1.32041619777}}},
      .reference_error = reference_error};
  problem.statement.sensitivities[1].y0 = {{0, y1 / r}, {1, y2 / r}};
  problem.statement.sensitivities[2].y0 = {{0, -y2}, {1, y1}};
  return problem;
}

SensitivityProblem index2_linear() {
  using enum Unknown;
  const double at_the_end = 4 * std::exp(2.0);
  const double integral = 2 * (std::exp(2.0) - 1);
  const Initialization wish{.unknowns = {derivative, derivative, derivative, value, value},
                            .differentiated_equations = {3, 4}};
  SensitivityProblem problem{
      .name = "index2_linear",
      .statement = {.residual = growth,
                    .y0 = {1, 1, 1, 0.5, 0.5},
                    .yp0 = {2, 2, 2, 1, 1},
                    .initialization = wish,
                    .indices = {1, 1, 1, 2, 2},
                    .sensitivities = {{.y0 = {{0, 1}, {1, 1}, {2, 1}}, .scale = 1}}},
      .by_hand = {for_each_tangent(growth_along)},
      .automatic = {derivative_of(growth)},
      .times = {1},
      .tol = suggested_tol,
      .excluded_from_error_test = {3, 4},
      .references = {{1, Quantity::derived, 0, at_the_end, {at_the_end}},
                     {1, Quantity::quadrature, 0, integral, {integral}}}};
  add_totals(problem);
  return problem;
}

}  // namespace smoothdae::testset
