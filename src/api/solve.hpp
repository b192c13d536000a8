// The part of solve() that a restarted Solver can serve too.
#pragma once

#include <vector>

#include "smoothdae/solver.hpp"

namespace smoothdae::api {

/// `solver` has just been made or restarted, at problem.t0.
Result solve_with(Solver& solver, const Problem& problem, const std::vector<double>& times);

}  // namespace smoothdae::api
