// Carries the history over to other unknowns.
//
// The map need not be linear, and may depend on t, as boundary values do. So it is given the
// solution at each time behind the history, and the differences are taken anew.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "bdf/formula.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::bdf {

/// (t, y, yp, new_y), in whole vectors.
using Carrier = std::function<Status(double, std::span<const double>, std::span<const double>,
                                     std::span<double>)>;

/// Both are the storage of a History on that grid, with room for the highest order. A step must
/// have been taken. Only `to` changes.
Status carry_over(const Grid& grid, std::span<double> from, std::span<double> to,
                  const Carrier& carrier);

}  // namespace smoothdae::bdf
