// From where an optimiser ended to what that means for the user's problem.
#pragma once

#include "optimal/transcription.hpp"
#include "smoothdae/optimal/result.hpp"

namespace smoothdae::optimal {

/// The transcription must have started.
Result result_of(Transcription& transcription, const Minimum& minimum);

/// After its start() has failed.
Result failure_at_the_guess(const Transcription& transcription);

}  // namespace smoothdae::optimal
