// What an interval takes over from the one before it, and how it finds the rest.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "optimal/grid.hpp"
#include "smoothdae/optimal/problem.hpp"

namespace smoothdae::optimal {

struct Restart {
  /// The variables whose slopes occur in the equations of some stage. They are carried over.
  std::vector<std::size_t> differential{};
  /// For each stage. It keeps those that are differential there, or at index 2 projects them.
  /// Explicit equations without algebraic variables need none.
  std::vector<std::optional<Initialization>> initializations{};
};

Restart restart_of(const Problem& problem, const Grid& grid);

}  // namespace smoothdae::optimal
