// Small problems whose sensitivities have closed forms.
#pragma once

#include <cmath>

#include "smoothdae/smoothdae.hpp"

namespace smoothdae::test {

/// y' = -p y from y(0) = 1, with p = 2. The direction is p.
inline Problem decay() {
  return {.residual = [](double, ConstVector y, ConstVector yp, ConstVector p,
                         Vector r) { r[0] = yp[0] + p[0] * y[0]; },
          .y0 = {1},
          .yp0 = {-2},
          .parameters = {2},
          .sensitivities = each_parameter(1)};
}

inline void decay_derivative(double /*t*/, ConstVector y, ConstVector /*yp*/, ConstVector p,
                             Tangents tangents) {
  for (const Tangent& d : tangents) {
    d.result[0] = d.yp[0] + p[0] * d.y[0] + d.p[0] * y[0];
  }
}

/// z y' + a z (z - 1) = 0 and z = 1 + b y^2, from y(0) = c. So y = c / (1 + a b c t).
/// The directions are a, b and c, and the quadrature is that of y + z.
struct Hyperbola {
  static constexpr double a = 2;
  static constexpr double b = 0.5;
  static constexpr double c = 1.5;

  static Problem problem(bool exact) {
    Problem problem{.residual = residual,
                    .y0 = {c, 1 + b * c * c},
                    .yp0 = {-a * b * c * c, -2 * a * b * b * c * c * c},
                    .parameters = {a, b},
                    .sensitivities = {Direction::parameter(0), Direction::parameter(1),
                                      Direction::initial_value(0)},
                    .quadratures = {1, sum},
                    .derived = {1, sum}};
    if (exact) {
      problem.derivative = derivative;
      problem.quadratures.derivative = problem.derived.derivative = sum_derivative;
    }
    return problem;
  }

  static void residual(double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    r[0] = y[1] * yp[0] + p[0] * y[1] * (y[1] - 1);
    r[1] = y[1] - 1 - p[1] * y[0] * y[0];
  }

  static void derivative(double /*t*/, ConstVector y, ConstVector yp, ConstVector p,
                         Tangents tangents) {
    for (const Tangent& d : tangents) {
      d.result[0] =
          y[1] * d.yp[0] + (yp[0] + p[0] * (2 * y[1] - 1)) * d.y[1] + d.p[0] * y[1] * (y[1] - 1);
      d.result[1] = d.y[1] - 2 * p[1] * y[0] * d.y[0] - d.p[1] * y[0] * y[0];
    }
  }

  static void sum(double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) { f[0] = y[0] + y[1]; }

  static void sum_derivative(double /*t*/, ConstVector /*y*/, ConstVector /*yp*/,
                             Tangents tangents) {
    for (const Tangent& d : tangents) {
      d.result[0] = d.y[0] + d.y[1];
    }
  }
};

/// Index 2: y1' = (a - z) y1 and y2' = -z y2 on the circle of radius r, from the angle 1. So
/// z = a y1^2 / r^2, and y1 / y2 = exp(a t) cot(1). The directions are a, r and the angle.
struct Circle {
  static constexpr double a = 1.5;
  static constexpr double r = 2;

  static Problem problem() {
    const double cos = std::cos(1.0);
    const double sin = std::sin(1.0);
    const double z = a * cos * cos;
    return {.residual = residual,
            .y0 = {r * cos, r * sin, z},
            .yp0 = {(a - z) * r * cos, -z * r * sin, 0},
            .parameters = {a, r},
            .indices = {1, 1, 2},
            .sensitivities = {Direction::parameter(0),
                              {.parameters = {{1, 1}}, .y0 = {{0, cos}, {1, sin}}},
                              {.y0 = {{0, -r * sin}, {1, r * cos}}}}};
  }

  static void residual(double /*t*/, ConstVector y, ConstVector yp, ConstVector p, Vector f) {
    f[0] = yp[0] - (p[0] - y[2]) * y[0];
    f[1] = yp[1] + y[2] * y[1];
    f[2] = y[0] * y[0] + y[1] * y[1] - p[1] * p[1];
  }
};

inline Options tolerance(double value) {
  return {.rtol = value, .atol = value};
}

}  // namespace smoothdae::test
