// How the optimisers judge a point. It is inline, since their libraries use it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

/// A step that moves no scaled variable further gets nowhere.
inline constexpr double least_step = 1e-11;

inline double largest_violation(ConstVector values, std::span<const Bounds> bounds) {
  double largest = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    largest = std::max(largest, bounds[i].violation(values[i]));
  }
  return largest;
}

/// See Quality::gap. There may be fewer multipliers than values.
inline double gap_of(ConstVector multipliers, ConstVector values, std::span<const Bounds> bounds) {
  double sum = 0;
  for (std::size_t i = 0; i < multipliers.size(); ++i) {
    const double bound = multipliers[i] > 0 ? bounds[i].upper : bounds[i].lower;
    sum += std::isinf(bound) ? 0 : std::abs(multipliers[i] * (values[i] - bound));
  }
  return sum;
}

/// A factor for the slope. A hundred scales from the origin, a change of 1 no longer matters.
/// Without this, an objective that falls for ever would come to look flat beside its own size.
inline double remoteness(ConstVector x) {
  double largest = 100;
  for (const double entry : x) {
    largest = std::max(largest, std::abs(entry));
  }
  return largest / 100;
}

/// Of an evaluation that has failed.
inline Status status_of(Evaluation failure) {
  return failure == Evaluation::stop ? Status::stopped : Status::evaluation_failed;
}

}  // namespace smoothdae::optimal
