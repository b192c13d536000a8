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
  /// The design, with what was lost moved to where it has an effect again.
  Design edge;
};

/// It takes two to seven evaluations for each parameter or control if there is none. A parameter
/// that has no effect anywhere makes no plateau.
std::optional<Plateau> find_a_plateau(Transcription& transcription, ConstVector x);

}  // namespace smoothdae::optimal
