// Small problems with known solutions, in the forms that several suites need.
#pragma once

#include <cmath>

#include "api/problems.hpp"
#include "smoothdae/autodiff.hpp"

namespace smoothdae::test {

/// y = (cos w t, sin w t, their product) for w = p[0] = 1, with its sensitivities to w and to
/// y[0](0). The quadrature is that of y[0] + y[1], and the derived quantity y[0]^2 + y[2].
inline Problem wheel(bool with_derivatives) {
  const auto residual = [](double /*t*/, auto y, auto yp, auto p, auto r) {
    r[0] = yp[0] + p[0] * y[1];
    r[1] = yp[1] - p[0] * y[0];
    r[2] = y[2] - y[0] * y[1];
  };
  const auto sum = [](double /*t*/, auto y, auto /*yp*/, auto /*p*/, auto f) {
    f[0] = y[0] + y[1];
  };
  const auto square = [](double /*t*/, auto y, auto /*yp*/, auto /*p*/, auto f) {
    f[0] = y[0] * y[0] + y[2];
  };
  Problem problem{.residual = residual,
                  .y0 = {1, 0, 0},
                  .yp0 = {0, 1, 1},
                  .parameters = {1},
                  .derivative = derivative_of(residual),
                  .sensitivities = {Direction::parameter(0), Direction::initial_value(0)},
                  .quadratures = functions_of(1, sum),
                  .derived = functions_of(1, square)};
  if (!with_derivatives) {
    problem.derivative = problem.quadratures.derivative = problem.derived.derivative = {};
  }
  return problem;
}

/// The largest error in all that a state of the wheel holds, but the slopes.
inline double wheel_error(const State& at) {
  const double t = at.t;
  const double c = std::cos(t);
  const double s = std::sin(t);
  const Sensitivity& by_w = at.sensitivities.at(0);
  const Sensitivity& by_y0 = at.sensitivities.at(1);
  double error = 0;
  for (const double each :
       {at.y[0] - c, at.y[1] - s, at.y[2] - c * s, at.quadratures[0] - (s + 1 - c),
        at.derived[0] - c * (c + s), by_w.y[0] + t * s, by_w.y[2] - t * std::cos(2 * t),
        by_w.quadratures[0] - (t * (c + s) - (s + 1 - c)), by_y0.y[1] - s,
        by_y0.derived[0] - 2 * c * (c + s)}) {
    error = std::abs(each) <= error ? error : std::abs(each);
  }
  return error;
}

/// A ball that falls from 1 and keeps p[0] = 0.8 of its speed at each bounce.
inline Problem bouncing_ball() {
  const auto fall = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] - y[1];
    r[1] = yp[1] + 2;
  };
  const auto height = [](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector g) {
    g[0] = y[0];
  };
  const auto bounce = [](double /*t*/, ConstVector y, ConstVector /*yp*/, ConstVector p,
                         Vector after) {
    after[0] = y[0];
    after[1] = -p[0] * y[1];
  };
  return {.residual = fall,
          .y0 = {1, 0},
          .yp0 = {0, -2},
          .parameters = {0.8},
          .events = {.values = height, .crossings = {Crossing::falling}, .jumps = {{bounce}}},
          .sensitivities = each_parameter(1)};
}

/// y[0] = sin t by a constraint of index 2, whose multiplier is y[1] = cos t; and y[2] = exp(-t).
inline Problem driven() {
  const auto residual = [](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] - y[1];
    r[1] = y[0] - std::sin(t);
    r[2] = yp[2] + y[2];
  };
  return {.residual = residual, .y0 = {0, 1, 1}, .yp0 = {1, 0, -1}, .indices = {1, 2, 1}};
}

}  // namespace smoothdae::test
