// Whether the equations determine the solution.
//
// An equation that follows from others makes the iteration matrix singular. But differences and
// round-off leave it regular by a hair, and Newton's iteration then converges to one of many
// solutions, as if all were well.
#pragma once

#include <vector>

#include "method/method.hpp"

namespace smoothdae::run {

/// Whether the matrix is singular within its noise at the context's y and y', for the step h and
/// for far shorter ones. The matrix that the solver then holds is of no use to a step.
Status check_regularity(const method::Context& context, double t, double h);

/// The same at the end of the last step. It costs one residual call unless the matrix looks
/// doubtful.
Status screen_for_singularity(const method::Context& context, const method::DenseOutput& solution,
                              double horizon);

/// After a run that has gone well: the index of each variable as far as the last matrix shows it,
/// or nothing if that cannot be told. A very stiff variable may be taken for one of index 2.
std::vector<int> apparent_indices(const method::Context& context,
                                  const method::DenseOutput& solution);

}  // namespace smoothdae::run
