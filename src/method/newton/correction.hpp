// Some entries of an iterate, as their prediction (y0, y0') plus a correction e:
//
//   y = y0 + e,   y' = y0' + cj e.
#pragma once

#include <span>

#include "base/lanes.hpp"
#include "method/newton/corrector.hpp"

namespace smoothdae::method::newton {

struct Correction {
  std::span<const double> predicted_y;
  std::span<const double> predicted_yp;
  std::span<double> e;
  std::span<double> y;
  std::span<double> yp;
  double cj = 0;

  void clear() const {
    for_each_place(e.size(), [*this](auto at) {
      at.store(e, at.zero);
      at.store(y, at(predicted_y));
      at.store(yp, at(predicted_yp));
    });
  }

  /// After the iterate has been moved for a difference.
  void restore_iterate() const {
    for (std::size_t i = 0; i < e.size(); ++i) {
      y[i] = predicted_y[i] + e[i];
      yp[i] = predicted_yp[i] + cj * e[i];
    }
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

inline Correction correction_of(const Task& task) {
  return {task.predicted_y, task.predicted_yp, task.correction,
          task.iterate.y,   task.iterate.yp,   task.iterate.cj};
}

}  // namespace smoothdae::method::newton
