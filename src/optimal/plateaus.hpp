// Points that meet the termination only because a parameter has lost its effect, as a rate does
// that is far too large.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "optimal/transcription.hpp"

namespace smoothdae::optimal {

struct Plateau {
  /// Such as "parameters[1] has lost its effect".
  std::string finding;
  /// The parameters, with the lost ones moved to where they have an effect again.
  std::vector<double> edge;
};

/// It takes two evaluations for each parameter if there is none. A parameter that has no effect
/// anywhere makes no plateau.
std::optional<Plateau> find_a_plateau(Transcription& transcription, ConstVector x);

}  // namespace smoothdae::optimal
