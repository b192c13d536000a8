// Finds what lies behind a failure, once it has happened. docs/troubleshooting.md has the tests.
#pragma once

#include <optional>

#include "run/integrator.hpp"
#include "smoothdae/diagnosis.hpp"

namespace smoothdae::diagnosis {

struct Failure {
  Status status = Status::ok;
  double t = 0;
  double step = 0;     ///< The next to be tried, or 0 if a search for initial values failed.
  double horizon = 0;  ///< The signed way to the output time.
  std::optional<double> stop_time{};
};

/// The run's y and yp must be those at the failure's time, and stay so. Where the run could go on
/// as if nothing had happened, it calls no callback. Otherwise it may, and the matrix is then lost.
Diagnosis examine(run::Integrator& run, const Failure& failure);

}  // namespace smoothdae::diagnosis
