// The part of solve() that a restarted Solver can serve too.
#pragma once

#include <vector>

#include "smoothdae/solver.hpp"

namespace smoothdae::api {

/// `solver` has just been made or restarted, at problem.t0.
Result solve_with(Solver& solver, const Problem& problem, const std::vector<double>& times);

/// From the result of each rank for its share of the directions, the same whole one on all.
Result gathered(Result own, const Communicator& ranks);

/// For a run that could not be made.
Result refusal_for_memory(const Problem& problem);

}  // namespace smoothdae::api
