// How long work takes. Times are the processor's, so that other programs disturb them less.
#pragma once

#include <cstdint>
#include <functional>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {

/// The processor time of one call. Short work is repeated in a batch of a few milliseconds.
double seconds_per_call(const std::function<void()>& work);

/// The time of one residual call with no solver around it: the best of `repeats` passes over states
/// that are spread evenly over the steps of a run at that Tol.
double seconds_per_residual(const TestProblem& problem, double tol, int repeats,
                            std::int64_t max_steps);

}  // namespace smoothdae::testset
