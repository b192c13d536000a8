// What tells DASPK 3.1 from the other solvers: its options, their checks and its slots.
#pragma once

#include "call.hpp"
#include "dialect.hpp"

namespace smoothdae::daspk31 {

/// RWORK(16) at the start, unless the program sets it.
inline constexpr double default_difference_factor = 1e-3;

extern const legacy::Dialect dialect;

/// Every call turns INFO(27) = 0 into 1.
void count_this_rank(const legacy::Call& call);

}  // namespace smoothdae::daspk31
