// From the user's problem to a transcription that is checked, scaled, and evaluated at its guess.
#pragma once

#include <memory>

#include "optimal/transcription.hpp"

namespace smoothdae::optimal {

/// Returns null after a failure, which it then describes in the last argument.
std::unique_ptr<Transcription> transcribe(Problem problem, const Options& options, Result& failure);

}  // namespace smoothdae::optimal
