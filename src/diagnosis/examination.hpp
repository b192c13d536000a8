// Finds what lies behind a failure, once it has happened. docs/troubleshooting.md has the tests.
#pragma once

#include <optional>

#include "run/integrator.hpp"
#include "smoothdae/diagnosis.hpp"

namespace smoothdae::diagnosis {

struct Failure {
  Status status = Status::ok;
  double t = 0;
  double step = 0;     ///< The next step, or 0 if a search for initial values failed.
  double horizon = 0;  ///< The signed distance to the output time.
  std::optional<double> stop_time{};
};

/// The run's y and yp must be those at the time of the failure, and are left unchanged. If the run
/// can be resumed, no callback is called. Otherwise callbacks may be, and the matrix is discarded.
Diagnosis examine(run::Integrator& run, const Failure& failure);

}  // namespace smoothdae::diagnosis
