// The indices in IWORK through which drivers find the statistics of the backward run.
#pragma once

#include "adjoint/adjoint_call.hpp"
#include "adjoint/adjoint_lengths.hpp"
#include "run/integrator.hpp"

namespace smoothdae::daspk31 {

/// With the counts of the backward run, whose variable is the time since `tf`. Without a run, the
/// headers show none made.
void write_statistics_chain(const AdjointCall& call, const AdjointLengths& lengths, double tf,
                            const run::State* backward);

/// The slot of the private block that names a paused problem, or null if IWORK has no such block.
int* ticket_slot(const AdjointCall& call);

}  // namespace smoothdae::daspk31
