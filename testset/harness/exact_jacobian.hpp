// A Jacobian that does not depend on any solver, so that a peer and a preconditioner can have it
// too.
#pragma once

#include <cstddef>

#include "smoothdae/problem.hpp"

namespace smoothdae::testset {

/// For a dense or band matrix of that size. Columns that share no row go into one tangent.
Jacobian jacobian_from(Derivative derivative, std::size_t size);

}  // namespace smoothdae::testset
