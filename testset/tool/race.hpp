// Times several methods on one problem, turn by turn, so that all meet the same disturbances.
#pragma once

#include <cstdint>
#include <vector>

#include "harness/progress.hpp"
#include "tool/methods.hpp"

namespace smoothdae::testset {

/// The steps that any solver may take between two restart points before it counts as failed.
std::int64_t step_allowance(const TestProblem& problem);

/// A series for each method. A run's time is the best of `repeats`, its set-up included. IDA's runs
/// and failed ones are not repeated. The progress counts tolerances times repeats.
std::vector<Series> race(const TestProblem& problem, const std::vector<Method>& methods,
                         const std::vector<double>& tolerances, int repeats, Progress& progress);

}  // namespace smoothdae::testset
