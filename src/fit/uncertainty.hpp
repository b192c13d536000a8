// How well the data determine the estimates, by the model linearised at them.
#pragma once

#include "fit/descent.hpp"

namespace smoothdae::fitting {

/// Fills in all that describes the ending's point, which must be ok. If the data have gaps, it
/// takes one more solve for those, and counts it.
void describe(const Runs& runs, const Ending& ending, FitResult& result);

}  // namespace smoothdae::fitting
