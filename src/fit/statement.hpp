// What the user has asked of a fit, and the checks of it.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "base/complaints.hpp"
#include "smoothdae/fit.hpp"

namespace smoothdae::fitting {

struct Statement {
  std::span<const Experiment> experiments;
  std::span<const FitParameter> parameters;
  const FitOptions& options;

  [[nodiscard]] Complaint check() const;

  /// Moved inside the bounds.
  [[nodiscard]] std::vector<double> guess() const;
  /// The user's name for it, or else one such as "p[2]".
  [[nodiscard]] std::string name_of(std::size_t parameter) const;
  /// Whether the standard deviations of the measurements are given.
  [[nodiscard]] bool knows_the_noise() const;
  /// That experiment's model with those values put in. It finds its own consistent start.
  [[nodiscard]] Problem model_at(std::size_t experiment, ConstVector values) const;
};

inline bool belongs_to(const FitParameter& parameter, std::size_t experiment) {
  return parameter.experiments.empty() || std::ranges::count(parameter.experiments, experiment) > 0;
}

/// The factor of a residual, which is the root of its weight. It is zero at a gap.
double factor_of(const Series& series, std::size_t i);

}  // namespace smoothdae::fitting
