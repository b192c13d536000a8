// The error weights, from the model into the vectors that the norms read.
#pragma once

#include <span>

#include "bdf/step_scratch.hpp"
#include "linear/model.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::bdf {

/// Fails, with bad_weight, if one is not positive.
Status weigh(linear::Model& model, std::span<const double> y, StepScratch& scratch);

/// Raises the weights of variables of index 2 and 3, once, after weigh().
///
/// A variable of index m follows from the others by m - 1 differences, each of which divides their
/// errors, round-off included, by the step. No step is short enough to undo that, so its weight is
/// divided by s^(m-1), where s is the step over the time scale of the run. Hairer and Wanner
/// (Solving Ordinary Differential Equations II) use s = h, which depends on the unit of time.
void allow_for_indices(std::span<const int> indices, double s, StepScratch& scratch);

/// Lets Newton's test ask less of the variables that the error test leaves out, once, after
/// weigh().
///
/// Its tolerance is tight only because the error estimates amplify what it leaves, and these
/// variables enter none. They are held to what DASPK holds all variables to.
void relax_untested(StepScratch& scratch);

}  // namespace smoothdae::bdf
