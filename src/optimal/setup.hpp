// From the user's problem to a transcription that is checked, scaled, and evaluated at its guess.
#pragma once

#include <memory>

#include "optimal/transcription.hpp"

namespace smoothdae::optimal {

/// Returns null after a failure, which it then describes in the last argument.
std::unique_ptr<Transcription> transcribe(Problem problem, Options options, Result& failure,
                                          std::span<const PathPoint> further = {});

inline constexpr double least_rtol = 1e-12;

/// That of the integration, with an automatic one worked out from the termination.
Tolerance rtol_of(const Options& options);

}  // namespace smoothdae::optimal
