// How long work takes.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {

/// Reads the wall clock.
class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// The processor time that the calling thread has used.
double seconds_of_this_thread();

/// The processor time of one call, which other programs disturb less than they do the wall clock.
/// Short work is repeated in a batch of a few milliseconds.
double seconds_per_call(const std::function<void()>& work);

/// The time of one residual call with no solver around it: the best of `repeats` passes over states
/// that are spread evenly over the steps of a run at that Tol.
double seconds_per_residual(const TestProblem& problem, double tol, int repeats,
                            std::int64_t max_steps);

}  // namespace smoothdae::testset
