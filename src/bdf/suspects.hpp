// Which entries of a vector make up most of its norm.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "bdf/stages.hpp"
#include "bdf/step_scratch.hpp"
#include "smoothdae/diagnosis.hpp"

namespace smoothdae::bdf {

/// The few largest entries, with their shares of the sum of squares. What is not finite counts as
/// largest. Beyond the first `stride` entries come those of the sensitivities.
std::vector<Suspect> largest_entries(std::span<const double> sizes, std::size_t stride);

/// The same of v times the inverse weights.
std::vector<Suspect> largest_entries(std::span<const double> v,
                                     std::span<const double> inverse_weights, std::size_t stride);

/// In the last error estimate, and in the last update of Newton's iteration for the state.
std::vector<Suspect> largest_errors(const StepScratch& scratch, Tested tested);
std::vector<Suspect> largest_updates(const StepScratch& scratch);

}  // namespace smoothdae::bdf
