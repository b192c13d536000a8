// A transcription as the functions that an optimiser calls.
#pragma once

#include "optimal/transcription.hpp"

namespace smoothdae::optimal {

/// The program's functions refer to the transcription, which must have started.
Program program_of(Transcription& transcription);

/// The same, but it refuses a point that is too far from the last one with derivatives.
Program program_with_short_steps(Transcription& transcription);

}  // namespace smoothdae::optimal
