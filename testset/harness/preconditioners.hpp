// The Krylov forms of the problems that have sensitivities.
#pragma once

#include "problems/sensitivity_problem.hpp"

namespace smoothdae::testset {

/// The default GMRES. Its preconditioner keeps the matrix of the last set-up, and relaxes with it
/// on a grid, which has a band, or else factors it. Copies share that matrix, so they are for one
/// run at a time.
Krylov krylov_for(const SensitivityProblem& problem);

}  // namespace smoothdae::testset
