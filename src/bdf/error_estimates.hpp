// Local error estimates for the step just solved, at its own order and at its neighbours.
#pragma once

#include <span>

#include "bdf/formula.hpp"
#include "bdf/history.hpp"
#include "control/order_rules.hpp"
#include "linear/vectors.hpp"

namespace smoothdae::bdf {

/// Fills in the attempt's estimates. The history is still that of the step before.
void estimate_errors(const History& history, const Formula& formula,
                     std::span<const double> correction, const linear::WeightedNorm& norm,
                     std::span<double> scratch, control::Attempt& attempt);

}  // namespace smoothdae::bdf
