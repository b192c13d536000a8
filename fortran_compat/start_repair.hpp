// Many programs only guess the initial values of their algebraic variables, and rely on the solver
// to get through. The usual DDASSL does, by a side effect of retrying its first step.
#pragma once

#include <span>

#include "call.hpp"
#include "run/integrator.hpp"

namespace smoothdae::legacy {

/// Moves Y onto the equations at T, and leaves YPRIME as it is. `step` is the last that was tried,
/// and `types` are the program's flags, if it has any. Y stays too, and the answer is `refused` or
/// `stopped`, unless Y moves by a tenth of the tolerance while what is flagged as differential
/// stays within it.
Status repair_the_start(const Call& call, run::Integrator& run, double step,
                        std::span<const int> types);

}  // namespace smoothdae::legacy
