// How much memory the intervals of a problem take, before any of it is allocated.
#pragma once

#include "api/complaints.hpp"
#include "smoothdae/optimal/options.hpp"
#include "smoothdae/optimal/problem.hpp"
#include "smoothdae/optimal/result.hpp"

namespace smoothdae::optimal {

/// Refuses intervals that cannot be held.
api::Complaint check_footprint(const Problem& problem, const Options& options);

/// For a run in which the memory ran out all the same.
Result lack_of_memory(const Problem& problem, const Options& options);

}  // namespace smoothdae::optimal
