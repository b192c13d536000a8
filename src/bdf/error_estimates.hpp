// Local error estimates for the step just solved, at its own order and at its neighbours.
#pragma once

#include <span>

#include "bdf/formula.hpp"
#include "bdf/history.hpp"
#include "bdf/step_scratch.hpp"
#include "control/order_rules.hpp"
#include "linear/vectors.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::bdf {

/// Fills in the attempt's estimates. The history is still that of the step before.
void estimate_errors(const History& history, const Formula& formula,
                     std::span<const double> correction, const linear::WeightedNorm& norm,
                     std::span<double> scratch, control::Attempt& attempt);

/// Raises each estimate to that of those parts of the scratch's correction, if that is larger.
[[gnu::noinline]] void include_errors(const History& history, const Formula& formula,
                                      StepScratch& scratch, linear::Parts parts,
                                      control::Attempt& attempt);

/// Fails, and clears the estimates, unless all are finite.
Status check_estimates(control::Attempt& attempt);

}  // namespace smoothdae::bdf
