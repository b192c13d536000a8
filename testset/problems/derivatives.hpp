// Equations::derivative, from equations that are written for any kind of number.
#pragma once

#include <cstddef>

#include "smoothdae/autodiff.hpp"

namespace smoothdae::testset {

/// y' - f, from a function of (t, y, p, f).
template <class Slope>
auto residual_of(Slope slope) {
  return [slope](double t, auto y, auto yp, auto p, auto r) {
    slope(t, y, p, r);
    for (std::size_t i = 0; i < r.size(); ++i) {
      r[i] = yp[i] - r[i];
    }
  };
}

/// From a function like Equations::slope.
template <class Slope>
Derivative derivative_of_slope(Slope slope) {
  return derivative_of(
      residual_of([slope](double t, auto y, auto p, auto f) { slope(t, y, p[0], f); }));
}

/// From a function like Equations::implicit.
template <class Implicit>
Derivative derivative_of_residual(Implicit residual) {
  return derivative_of([residual](double t, auto y, auto yp, auto p, auto r) {
    return residual(t, y, yp, p[0], r);
  });
}

}  // namespace smoothdae::testset
