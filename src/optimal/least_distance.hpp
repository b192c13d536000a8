// Least-distance programming: the point of a polyhedron that is nearest to a target. Every strictly
// convex quadratic program reduces to this.
#pragma once

#include <optional>
#include <vector>

#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

/// It demands that normal . z lie within the bounds.
struct LinearConstraint {
  std::vector<double> normal{};
  Bounds bounds{};
};

struct Projection {
  std::vector<double> z{};
  /// There is one for each constraint, with z - target + sum of multiplier * normal = 0.
  std::vector<double> multipliers{};
};

/// Returns nothing if the optimiser finds no point that meets all constraints to within the slack.
std::optional<Projection> project(ConstVector target,
                                  const std::vector<LinearConstraint>& constraints, double slack,
                                  const Optimizer& optimiser);

}  // namespace smoothdae::optimal
