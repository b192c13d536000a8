// Guesses for unknowns that have been left at zero, which tells nothing of their size.
#pragma once

#include <span>

#include "base/model.hpp"

namespace smoothdae::start {

/// Gives each such unknown the least magnitude at which it matters: that at which it changes some
/// equation by as much as that is off. It takes some ten residual calls for each, and two vectors
/// of scratch. Returns singular_matrix if it has found none.
Status size_the_zeros(Equations& equations, const Iterate& at, std::span<const Unknown> unknowns,
                      std::span<const Sign> signs, std::span<double> base, std::span<double> moved);

}  // namespace smoothdae::start
