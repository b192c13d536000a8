// Solving one problem for many parameter sets, on several threads.
#pragma once

#include <cstddef>
#include <vector>

#include "smoothdae/detail/export.h"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/result.hpp"

namespace smoothdae {

/// What sets one solve apart. Each vector is as long as the problem's, or empty to take that.
struct Member {
  std::vector<double> parameters{};
  std::vector<double> y0{};
  std::vector<double> yp0{};
};

/// Returns, for each member in order, what solve() would, bit for bit. A failure or bad input shows
/// in the Result of every member that it concerns.
///
/// At most `threads` threads work, the caller's included; 0 means one for each processor. Each has
/// its own copy of the callbacks, which serves one member after another. Whatever they refer to,
/// and a StepRule, must allow use from several threads at once.
///
/// If a callback throws, no further member is started. When all threads have ended, the exception
/// of the first member that threw is passed on.
[[nodiscard]] SMOOTHDAE_EXPORT std::vector<Result> solve_ensemble(
    const Problem& problem, const std::vector<Member>& members, const std::vector<double>& times,
    const Options& options = {}, std::size_t threads = 0);

}  // namespace smoothdae
