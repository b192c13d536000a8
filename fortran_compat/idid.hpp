// The core's outcomes as values of IDID, and the messages that go with the negative ones.
#pragma once

#include "solver/run.hpp"

namespace smoothdae::legacy {

inline constexpr int illegal_input = -33;

int idid_of(const solver::Outcome& outcome);

void print_failure(const solver::Outcome& outcome, double step);

/// For a call with INFO(1) = -1.
void print_ignored_failure(int idid);

}  // namespace smoothdae::legacy
