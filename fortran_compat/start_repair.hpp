// Many programs only guess the initial values of their algebraic variables, and rely on the solver
// to get through. The usual DDASSL does, by a side effect of retrying its first step.
#pragma once

#include "call.hpp"
#include "solver/run.hpp"

namespace smoothdae::legacy {

/// Moves Y onto the equations at T, and leaves YPRIME and the differential variables as they are.
/// `step` is the last that was tried. Unless it succeeds and some variable has moved by a tenth of
/// its tolerance, Y stays too, and the answer is `refused` or `stopped`.
Status repair_the_start(const Call& call, solver::Run& run, double step);

}  // namespace smoothdae::legacy
