// The pictures of runs and of sweeps.
#pragma once

#include <vector>

#include "tool/commands.hpp"

namespace smoothdae::testset {

/// Solution, step size and order over time for the first problem, in a column for each controller.
/// It solves the problem again, so that watching the steps does not count in a run's time.
Picture plot_run(const Request& request);

/// A row for each problem: digits against Tol for each method, then work against precision for all.
Picture plot_sweeps(const std::vector<Series>& all);

/// A row for each problem: time, then residual calls, against digits for all methods.
Picture plot_work(const std::vector<Series>& all);

}  // namespace smoothdae::testset
