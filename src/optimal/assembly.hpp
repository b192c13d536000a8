// A transcription as a Program.
#pragma once

#include "optimal/transcription.hpp"
#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

/// Its functions refer to the transcription, which must have started.
Program program_of(Transcription& transcription);

}  // namespace smoothdae::optimal
