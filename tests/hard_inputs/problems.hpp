// Problems that several of the hard inputs share.
#pragma once

#include <cmath>

#include "api/problems.hpp"

namespace smoothdae::test {

/// x' = slope(t, x, z) and 0 = constraint(t, x, z), from t = 0.
template <class Slope, class Constraint>
Problem pair_of(double x, double z, Slope slope, Constraint constraint) {
  return {.residual =
              [=](double t, ConstVector y, ConstVector yp, Vector r) {
                r[0] = yp[0] - slope(t, y[0], y[1]);
                r[1] = constraint(t, y[0], y[1]);
              },
          .y0 = {x, z},
          .yp0 = {slope(0.0, x, z), 0}};
}

/// Robertson's reaction, with its second species counted in that unit.
inline Problem robertson(double unit = 1) {
  return {.residual =
              [=](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
                const double b = unit * y[1];
                r[0] = yp[0] + 0.04 * y[0] - 1e4 * b * y[2];
                r[1] = unit * yp[1] - 0.04 * y[0] + 1e4 * b * y[2] + 3e7 * b * b;
                r[2] = y[0] + b + y[2] - 1;
              },
          .y0 = {1, 0, 0},
          .yp0 = {-0.04, 0.04 / unit, 0}};
}

inline Jacobian robertson_jacobian(double unit = 1) {
  return [=](double /*t*/, ConstVector y, ConstVector /*yp*/, double cj, MatrixView a) {
    const double b = unit * y[1];
    a(0, 0) = cj + 0.04;
    a(0, 1) = -1e4 * y[2] * unit;
    a(0, 2) = -1e4 * b;
    a(1, 0) = -0.04;
    a(1, 1) = (cj + 1e4 * y[2] + 6e7 * b) * unit;
    a(1, 2) = 1e4 * b;
    a(2, 0) = a(2, 2) = 1;
    a(2, 1) = unit;
  };
}

/// Of index 3, with unit length and gravity, let go from the horizontal. It is back there after
/// `pendulum_period`, which is 4 K(1/2).
inline Problem pendulum() {
  return {.residual =
              [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
                r[0] = yp[0] - y[2];
                r[1] = yp[1] - y[3];
                r[2] = yp[2] + y[4] * y[0];
                r[3] = yp[3] + y[4] * y[1] + 1;
                r[4] = y[0] * y[0] + y[1] * y[1] - 1;
              },
          .y0 = {1, 0, 0, 0, 0},
          .yp0 = {0, 0, 0, -1, 0}};
}

inline constexpr double pendulum_period = 7.4162987092054877;

}  // namespace smoothdae::test
