// Which entries of a vector make up most of its norm.
#pragma once

#include <span>
#include <vector>

#include "method/method.hpp"
#include "method/scratch.hpp"
#include "smoothdae/diagnosis.hpp"

namespace smoothdae::method {

/// The few largest entries, with their shares of the sum of squares. A non-finite entry counts as
/// largest. `sizes` is the beginning of a whole vector, and the indices returned are global.
std::vector<Suspect> largest_entries(std::span<const double> sizes, const Scratch& scratch);

/// The same for v divided by the error weights.
std::vector<Suspect> largest_in_weights(std::span<const double> v, const Scratch& scratch);

/// The same for the last error estimate, and for the last Newton update of the state.
std::vector<Suspect> largest_errors(const Scratch& scratch, Tested tested);
std::vector<Suspect> largest_updates(const Scratch& scratch);

}  // namespace smoothdae::method
