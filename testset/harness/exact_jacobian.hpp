// A Jacobian that does not depend on any solver, so that a peer and a preconditioner can have it
// too.
#pragma once

#include <cstddef>

#include "problems/sensitivity_problem.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::testset {

/// Of the residual: by hand if the problem has that.
inline Derivative exact_derivative_of(const SensitivityProblem& problem) {
  return problem.by_hand.residual ? problem.by_hand.residual : problem.automatic.residual;
}

/// For a dense or band matrix of that size. Columns that share no row go into one tangent.
Jacobian jacobian_from(Derivative derivative, std::size_t size);

}  // namespace smoothdae::testset
