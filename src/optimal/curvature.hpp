// Whether a point at which the optimiser has stalled is a minimum all the same.
//
// In a narrow valley the slope can be far above the termination although next to nothing is left to
// gain, and the integration's noise then hides that gain from any line search. The curvature tells.
// With the reduced gradient g and Hessian H, the objective lies g^T H^-1 g / 2 above its minimum.
#pragma once

#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

/// Whether x is feasible, and that gain meets the termination as Quality::gap would. It takes two
/// gradients for each degree of freedom, and says no for a large program.
bool has_nothing_to_gain(const Program& program, ConstVector x, const Termination& termination);

}  // namespace smoothdae::optimal
