// Consistent values after a discontinuity, with the matrix that the steps before it have left.
//
// That matrix is dF/dy + cj dF/dy', and can be factored for any cj without a residual call. At a
// huge cj it has the columns of dF/dy' for the differential variables, and those of dF/dy for the
// algebraic ones. So it is the matrix of a search for y' of the former and y of the latter.
#pragma once

#include <span>

#include "start/state.hpp"

namespace smoothdae::start {

struct Resumption {
  double t = 0;
  double step = 0;       ///< A signed step of the run, over which the error of y' is judged.
  double horizon = 0;    ///< The signed time over which the model may be evaluated.
  double tolerance = 0;  ///< For the error that Newton's iteration leaves, in error weights.
  std::span<const Unknown> unknowns{};  ///< Each is the value or the derivative.
  std::span<const Sign> signs{};
};

/// Works in place on the state in the context's y and y', and leaves a matrix for the steps to
/// come. The iteration is not damped. At any difficulty it changes nothing and fails, and
/// find_state() may still succeed.
Status resume_state(const method::Context& context, const Resumption& task, StateScratch& scratch);

}  // namespace smoothdae::start
