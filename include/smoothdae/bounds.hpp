// The range that a number must keep to.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace smoothdae {

struct Bounds {
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();

  static Bounds at_least(double value) { return {.lower = value}; }
  static Bounds at_most(double value) { return {.upper = value}; }
  static Bounds equal_to(double value) { return {value, value}; }

  [[nodiscard]] bool is_equality() const { return lower == upper; }
  /// The value within them that is nearest.
  [[nodiscard]] double nearest(double value) const { return std::clamp(value, lower, upper); }
  /// How far the value lies outside them.
  [[nodiscard]] double violation(double value) const { return std::abs(value - nearest(value)); }
};

}  // namespace smoothdae
