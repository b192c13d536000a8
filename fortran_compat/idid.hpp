// The core's outcomes as values of IDID, and the messages that go with the negative ones.
#pragma once

#include "call.hpp"
#include "run/integrator.hpp"

namespace smoothdae::legacy {

inline constexpr int illegal_input = -33;
inline constexpr int no_initial_values = -12;
inline constexpr int psol_stopped = -13;

int idid_of(const Dialect& dialect, const run::Outcome& outcome);

/// For the call's IDID and T.
void print_failure(const Call& call, Status cause, double step, const Diagnosis& findings);

/// For a call with INFO(1) = -1. DDASSL's message ends the process, as it always has.
void print_ignored_failure(const Call& call);

}  // namespace smoothdae::legacy
