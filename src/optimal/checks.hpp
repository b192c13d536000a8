// Checks of an optimal control problem and its options.
#pragma once

#include "api/complaints.hpp"
#include "smoothdae/optimal/options.hpp"
#include "smoothdae/optimal/problem.hpp"

namespace smoothdae::optimal {

/// The model must have its yp0, if only as zeros.
api::Complaint check(const Problem& problem, const Options& options);

}  // namespace smoothdae::optimal
