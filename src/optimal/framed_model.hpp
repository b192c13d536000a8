// The user's equations, with all that helps to solve them, as a frame sees them.
#pragma once

#include "optimal/frame.hpp"

namespace smoothdae::optimal {

/// It has no initial values yet, and refers to both arguments.
smoothdae::Problem framed(const smoothdae::Problem& model, Frame& frame);

}  // namespace smoothdae::optimal
