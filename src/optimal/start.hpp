// From a statement to a transcription that is checked, scaled, and evaluated at its guess.
#pragma once

#include <memory>

#include "optimal/transcription.hpp"

namespace smoothdae::optimal {

/// Null after a failure, which it then describes.
std::unique_ptr<Transcription> start(Problem problem, const Options& options, Result& failure);

}  // namespace smoothdae::optimal
