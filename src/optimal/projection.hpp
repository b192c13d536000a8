// The nearest point of a polyhedron, which every strictly convex quadratic program comes down to.
#pragma once

#include <optional>
#include <vector>

#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

/// The points z with normal . z within the bounds.
struct Slab {
  std::vector<double> normal{};
  Bounds bounds{};
};

struct Projection {
  std::vector<double> z{};
  /// One for each slab, with z - target + sum of multiplier * normal = 0.
  std::vector<double> multipliers{};
};

/// Nothing if the optimiser finds no point that lies in all slabs, to within the slack.
std::optional<Projection> project(ConstVector target, const std::vector<Slab>& slabs, double slack,
                                  const Optimizer& optimiser);

}  // namespace smoothdae::optimal
