// What an interval takes over from the one before it, and how it finds the rest.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "smoothdae/problem.hpp"

namespace smoothdae::optimal {

struct Restart {
  /// The variables whose slopes occur in the equations. They are kept, or at index 2 projected.
  std::vector<std::size_t> differential{};
  /// Explicit equations without algebraic variables need none.
  std::optional<Initialization> initialization{};
};

/// The model's own initialization may ask for more at t0, such as a steady state.
Restart restart_of(const smoothdae::Problem& model);

}  // namespace smoothdae::optimal
