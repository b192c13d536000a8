// An Initialization, as one or two searches.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "smoothdae/initialization.hpp"
#include "start/search.hpp"

namespace smoothdae::start {

/// Robustness comes before cost: true Newton steps, and many of them. Each shorter artificial step
/// asks less of y', until round-off allows it.
inline constexpr Controls thorough_controls{.iterations_per_matrix = 1,
                                            .matrices = 200,
                                            .artificial_steps = 8,
                                            .step_factor = 0.01,
                                            .slowest_progress = 1,
                                            .backs_off = true,
                                            .derivatives_must_settle = true};

/// Calls search() for each task that the Initialization requires, and returns the cause of a
/// failure. `unknowns` is scratch, with an entry for each component.
Status initialise(const Initialization& wish, double t, std::optional<double> stop_time,
                  RankGroup ranks, std::span<Unknown> unknowns,
                  const std::function<Status(const Task&)>& search);

/// The signed time scale, shortened so that it does not pass the stop time.
double horizon_of(double time_scale, double t, std::optional<double> stop_time);

}  // namespace smoothdae::start
