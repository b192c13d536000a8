// Which entries of a vector make up most of its norm.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "method/method.hpp"
#include "method/scratch.hpp"
#include "smoothdae/diagnosis.hpp"

namespace smoothdae::method {

/// The few largest entries, with their shares of the sum of squares. What is not finite counts as
/// largest. They begin a whole vector of the scratch's layout, and are numbered through all ranks.
std::vector<Suspect> largest_entries(std::span<const double> sizes, const Scratch& scratch);

/// The same of v times the inverse weights.
std::vector<Suspect> largest_in_weights(std::span<const double> v, const Scratch& scratch);

/// In the last error estimate, and in the last update of Newton's iteration for the state.
std::vector<Suspect> largest_errors(const Scratch& scratch, Tested tested);
std::vector<Suspect> largest_updates(const Scratch& scratch);

}  // namespace smoothdae::method
