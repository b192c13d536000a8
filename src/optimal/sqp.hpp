// Sequential quadratic programming for modified multiple shooting.
#pragma once

#include "optimal/transcription.hpp"
#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

/// The transcription must have nodes, and have started. The optimiser solves the subproblems. Only
/// the user's constraints and the design's bounds get multipliers.
Minimum minimise_by_sqp(Transcription& transcription, const Optimizer& optimiser,
                        const Observer& observer);

}  // namespace smoothdae::optimal
