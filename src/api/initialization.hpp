// An Initialization, as one or two searches of the core.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "sensitivity/start.hpp"
#include "smoothdae/initialization.hpp"
#include "solver/run.hpp"

namespace smoothdae::api {

struct InitializationScratch {
  std::vector<Unknown> unknowns;
  std::vector<double> vectors;

  void resize(std::size_t size);
};

/// Works on the run's y and yp, and allocates nothing. Returns the cause of a failure.
Status initialise(solver::Run& run, const Initialization& wish, double t,
                  std::optional<double> stop_time, InitializationScratch& scratch);

/// The same searches for the sensitivities.
Status initialise(sensitivity::Start& start, const Initialization& wish, double t,
                  std::optional<double> stop_time, InitializationScratch& scratch);

/// As much of the signed time scale as lies before the stop time.
double horizon_of(double time_scale, double t, std::optional<double> stop_time);

}  // namespace smoothdae::api
