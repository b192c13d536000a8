// y0' = -p y0 and y1 = y0^2, from y0 = 1 at p = 1. So y0 = exp(-p t).
#pragma once

#include <cmath>
#include <smoothdae/autodiff.hpp>
#include <smoothdae/smoothdae.hpp>

#include "expect.h"

inline const double inverse_e = std::exp(-1.0);

inline constexpr auto equations = [](auto /*t*/, auto y, auto yp, auto p, auto r) {
  r[0] = yp[0] + p[0] * y[0];
  r[1] = y[1] - y[0] * y[0];
};

inline constexpr auto first_value = [](double /*t*/, auto y, auto /*yp*/, auto f) { f[0] = y[0]; };

inline smoothdae::Problem model() {
  return {.residual = equations, .t0 = 0, .y0 = {1, 1}, .yp0 = {-1, -2}, .parameters = {1}};
}
