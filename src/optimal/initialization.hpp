// Which variables an interval takes over from the one before it, and how it finds the others.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "optimal/grid.hpp"
#include "smoothdae/optimal/problem.hpp"

namespace smoothdae::optimal {

/// The entries of y whose slopes do not occur in the equations of that stage, in rising order.
std::vector<std::size_t> algebraic_variables(const Problem& problem, const Grid& grid,
                                             std::size_t stage);

/// The consistent initialization that keeps the differential variables, or at index 2 projects
/// them. Explicit equations without algebraic variables need none.
std::optional<Initialization> initialization_for(const smoothdae::Problem& model,
                                                 const std::vector<std::size_t>& algebraic);

}  // namespace smoothdae::optimal
