// The part of an attempt that follows the state's, where a run has quadratures or sensitivities.
#include <algorithm>

#include "bdf/error_estimates.hpp"
#include "bdf/stepper.hpp"

namespace smoothdae::bdf {

using linear::Part;

Status Stepper::integrate(const Formula& formula, control::Attempt& attempt) {
  const Status status = stages_->integrate();
  if (status != Status::ok || !stages_->tested().quadratures) {
    return status;
  }
  return include(formula, {Part::quadratures, 0, 1}, attempt);
}

Status Stepper::differentiate(const Formula& formula, std::optional<int> iterations,
                              control::Attempt& attempt) {
  further_ = stages_->differentiate(iterations);
  const Tested tested = stages_->tested();
  if (further_.status != Status::ok || !tested.sensitivities) {
    return further_.status;
  }
  attempt.roughness = std::max(attempt.roughness, further_.roughness);
  const std::size_t end = scratch_.blocks.directions + 1;
  const Status status = include(formula, {Part::state, 1, end}, attempt);
  if (status != Status::ok || !tested.quadratures) {
    return status;
  }
  return include(formula, {Part::quadratures, 1, end}, attempt);
}

Status Stepper::include(const Formula& formula, linear::Parts parts, control::Attempt& attempt) {
  include_errors(history_, formula, scratch_, parts, attempt);
  return check_estimates(attempt);
}

// An attempt that the state has already lost is spared the sensitivities.
Status Stepper::complete(const Formula& formula, control::Attempt& attempt) {
  const Status status = integrate(formula, attempt);
  if (status != Status::ok || !planner_.accepts(attempt)) {
    return status;
  }
  return differentiate(formula, std::nullopt, attempt);
}

// A record made without sensitivities leaves their iterations open.
Status Stepper::complete(const Formula& formula, const RecordedAttempt& recorded,
                         control::Attempt& attempt) {
  const Status status = integrate(formula, attempt);
  const bool fixed = recorded.further_iterations > 0;
  if (status != Status::ok || !(recorded.accepted || fixed)) {
    return status;
  }
  return differentiate(formula, fixed ? std::optional(recorded.further_iterations) : std::nullopt,
                       attempt);
}

}  // namespace smoothdae::bdf
