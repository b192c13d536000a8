// An Initialization, as one or two searches of the core.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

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

}  // namespace smoothdae::api
