// The scales that a statement leaves open, from how its functions respond around the guess.
#pragma once

#include "optimal/transcription.hpp"

namespace smoothdae::optimal {

/// The scout's problem with those scales filled in. The scout must have started. Nothing if a
/// callback has stopped it.
std::optional<Problem> with_scales(Transcription& scout);

}  // namespace smoothdae::optimal
