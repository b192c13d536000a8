// Local error estimates for the step just solved, at its own order and at its neighbours.
#pragma once

#include <span>

#include "base/vectors.hpp"
#include "control/order_rules.hpp"
#include "method/bdf/formula.hpp"
#include "method/bdf/history.hpp"
#include "method/scratch.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::method::bdf {

/// Fills in the attempt's estimates. The history is still that of the step before.
void estimate_errors(const History& history, const Formula& formula,
                     std::span<const double> correction, const WeightedNorm& norm,
                     std::span<double> scratch, control::Attempt& attempt);

/// Raises each estimate to that for the given parts of scratch.correction, if that is larger.
/// Returns the result of check_estimates().
[[gnu::noinline]] Status include_errors(const History& history, const Formula& formula,
                                        Scratch& scratch, Parts parts, control::Attempt& attempt);

/// Fails, and clears the estimates, unless all are finite.
Status check_estimates(control::Attempt& attempt);

}  // namespace smoothdae::method::bdf
