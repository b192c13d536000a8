// Translates the point where an optimiser has ended into a Result in the user's terms.
#pragma once

#include "optimal/path.hpp"
#include "smoothdae/optimal/result.hpp"

namespace smoothdae::optimal {

/// The transcription must have started.
Result result_of(Transcription& transcription, const Minimum& minimum, PathFindings& path);

/// The result when the transcription's start() has failed.
Result failure_at_the_guess(const Transcription& transcription);

/// That of an optimisation which ends with this failure.
Status status_of(const Shot& failure);

}  // namespace smoothdae::optimal
