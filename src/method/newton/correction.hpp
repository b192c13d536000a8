// Some entries of an iterate, as their prediction (y0, y0') plus a correction e:
//
//   y = y0 + e,   y' = y0' + cj e.
#pragma once

#include <span>

#include "base/lanes.hpp"

namespace smoothdae::method::newton {

struct Correction {
  std::span<const double> predicted_y;
  std::span<const double> predicted_yp;
  std::span<double> e;
  std::span<double> y;
  std::span<double> yp;
  double cj = 0;

  /// Sets e = 0, so that the iterate is the prediction.
  void clear() const {
    for_each_place(e.size(), [*this](auto at) {
      at.store(e, at.zero);
      at.store(y, at(predicted_y));
      at.store(yp, at(predicted_yp));
    });
  }

  /// Takes the update off e. Returns whether the iterate is still finite.
  [[nodiscard]] bool subtract(std::span<const double> update) const {
    const double zero_if_finite = base::sum(e.size(), [*this, update](auto at) {
      const auto correction = at(e) - at(update);
      const auto value = at(predicted_y) + correction;
      const auto slope = at(predicted_yp) + cj * correction;
      at.store(e, correction);
      at.store(y, value);
      at.store(yp, slope);
      return 0 * value * slope;
    });
    return zero_if_finite == 0;
  }
};

}  // namespace smoothdae::method::newton
