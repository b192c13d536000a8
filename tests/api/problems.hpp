// Small problems whose solutions are known.
#pragma once

#include <cstddef>
#include <vector>

#include "smoothdae/smoothdae.hpp"

namespace smoothdae::test {

/// y = (cos t, sin t), and the algebraic y[2] = cos t sin t.
inline Problem circle() {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] + y[1];
    r[1] = yp[1] - y[0];
    r[2] = y[2] - y[0] * y[1];
  };
  return {.residual = residual, .y0 = {1, 0, 0}, .yp0 = {0, 1, 1}};
}

/// y' = f(t, y) for one unknown, from t = 0.
template <class Slope>
Problem scalar(double y0, Slope f) {
  const auto residual = [=](double t, ConstVector y, ConstVector yp, Vector r) {
    r[0] = yp[0] - f(t, y[0]);
  };
  return {.residual = residual, .y0 = {y0}, .yp0 = {f(0.0, y0)}};
}

inline Problem decay() {
  return scalar(1, [](double /*t*/, double y) { return -y; });
}

/// y[0]' = -y[0] and y[i]' = y[i-1] - y[i], from the first unit vector: y[i] = t^i exp(-t) / i!.
inline Problem chain(std::size_t size) {
  const auto residual = [](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
    for (std::size_t i = 0; i < r.size(); ++i) {
      r[i] = yp[i] + y[i] - (i > 0 ? y[i - 1] : 0);
    }
  };
  Problem problem{
      .residual = residual, .y0 = std::vector<double>(size), .yp0 = std::vector<double>(size)};
  problem.y0[0] = 1;
  problem.yp0[0] = -1;
  problem.yp0[1] = 1;
  return problem;
}

inline void chain_jacobian(double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, double cj,
                           MatrixView a) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    a(i, i) = cj + 1;
    if (i > 0) {
      a(i, i - 1) = -1;
    }
  }
}

}  // namespace smoothdae::test
