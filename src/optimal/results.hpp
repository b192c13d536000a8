// Translates the point where an optimiser has ended into a Result in the user's terms.
#pragma once

#include "optimal/transcription.hpp"
#include "smoothdae/optimal/result.hpp"

namespace smoothdae::optimal {

/// The transcription must have started.
Result result_of(Transcription& transcription, const Minimum& minimum);

/// The result when the transcription's start() has failed.
Result failure_at_the_guess(const Transcription& transcription);

}  // namespace smoothdae::optimal
