// An Initialization, as one or two searches.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "smoothdae/initialization.hpp"
#include "start/search.hpp"

namespace smoothdae::start {

/// Calls search() for each task that the Initialization requires, and returns the cause of a
/// failure. `unknowns` is scratch, with an entry for each component.
Status initialise(const Initialization& wish, double t, std::optional<double> stop_time,
                  RankGroup ranks, std::span<Unknown> unknowns,
                  const std::function<Status(const Task&)>& search);

/// The signed time scale, shortened so that it does not pass the stop time.
double horizon_of(double time_scale, double t, std::optional<double> stop_time);

}  // namespace smoothdae::start
