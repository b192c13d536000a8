// An Initialization, as one or two searches of the core.
#pragma once

#include <cstddef>
#include <optional>

#include "smoothdae/initialization.hpp"
#include "solver/run.hpp"

namespace smoothdae::api {

/// Works on the run's y and yp, which have `size` entries. Returns the cause of a failure.
Status initialise(solver::Run& run, const Initialization& wish, double t,
                  std::optional<double> stop_time, std::size_t size);

}  // namespace smoothdae::api
