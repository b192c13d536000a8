#pragma once

#include <string>

#include "driver.hpp"
#include "request.hpp"

namespace smoothdae::peers {

/// The first way in which our answer departs from Octave's or from the solution. Empty if none.
std::string disagreement(const Request& request, const Answer& ours, const Answer& theirs);

}  // namespace smoothdae::peers
