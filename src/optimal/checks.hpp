// Checks of an optimal control problem and its options, and of whether it fits into the memory.
#pragma once

#include "base/complaints.hpp"
#include "optimal/layout.hpp"
#include "smoothdae/optimal/result.hpp"

namespace smoothdae::optimal {

/// The model must have its yp0, if only as zeros.
Complaint check(const Problem& problem, const Options& options);

/// This check comes later than the others, since it needs to know which variables are algebraic.
Complaint check_initial_values(const Layout& layout);

/// The result of a run in which the memory ran out although the checks had passed.
Result lack_of_memory(const Problem& problem, const Options& options);

}  // namespace smoothdae::optimal
