// The analysis of a problem with a few full rows, without finding all their entries.
//
// Finding them takes a residual call for each. But most make no difference: the offsets and the
// indices stay as they are without them. So the signature gets only those that would change
// something, which are found by bisection. Whatever stays in doubt is left to the whole signature.
#pragma once

#include <span>
#include <vector>

#include "structure/offsets.hpp"

namespace smoothdae::structure {

/// Adds those entries. Returns false if there are many, or if the problem is ill-posed.
bool add_decisive_entries(const Residual& residual, const Point& at, std::vector<FullRow> rows,
                          Signature& signature);

/// Whether the system Jacobian is clearly regular. `signature` is what the function above has left.
bool is_clearly_regular(const Residual& residual, const Derivative& derivative, const Point& at,
                        std::span<const FullRow> rows, Signature signature, const Offsets& offsets);

}  // namespace smoothdae::structure
