// How a Stepper writes its decisions down, and how it repeats them.
#include <algorithm>
#include <cmath>

#include "bdf/stepper.hpp"

namespace smoothdae::bdf {

void Stepper::write_down(const StepBounds& bounds, bool accepted, bool gave_slope) {
  if (record_ != nullptr) {
    append_to_record(bounds, accepted, gave_slope);
  }
}

void Stepper::append_to_record(const StepBounds& bounds, bool accepted, bool gave_slope) {
  newton::Decisions decisions = corrector_.decisions();
  const bool solution_used = accepted || gave_slope;
  if (!solution_used && decisions.renewal == newton::Renewal::keep) {
    return;
  }
  decisions.iterations = solution_used ? decisions.iterations : 0;
  const double t = history_.grid().t;
  record_->push_back({.step = std::abs(state_.next_step),
                      .to_stop = std::abs(bounds.stop_time.value_or(t) - t),
                      .stop_time = bounds.stop_time.value_or(t),
                      .index_scale = state_.index_scale,
                      .order = state_.next_order,
                      .accepted = accepted,
                      .gave_slope = gave_slope,
                      .newton = decisions,
                      .further_iterations = solution_used ? further_.iterations : 0});
}

Repetition Stepper::repeat(const RecordedAttempt& recorded, const StepBounds& bounds,
                           std::span<double> y, std::span<double> yp) {
  const Grid& grid = history_.grid();
  const bool both_stop = bounds.stop_time && recorded.to_stop > 0;
  const double stretch = both_stop ? std::abs(*bounds.stop_time - grid.t) / recorded.to_stop : 1;
  state_.next_step = grid.direction() * recorded.step * stretch;
  state_.next_order = recorded.order;
  state_.index_scale = recorded.index_scale;

  const Formula formula(grid, end_of_step(bounds), state_.next_order, leading());
  control::Attempt attempt = describe_attempt(bounds, 0);
  predict(formula);
  Status status = correct(formula, y, yp, &recorded.newton);
  if (status == Status::ok && recorded.accepted) {
    status = estimate(formula, attempt);
  }
  if (status == Status::ok && stages_ != nullptr && (recorded.accepted || recorded.gave_slope)) {
    status = complete(formula, recorded, attempt);
  }
  // Beyond this the solution is about to be lost, and smoothness is no longer worth that.
  constexpr double hopeless = 1000;
  const double error = std::max({attempt.step_error, corrector_.error_left(), further_.error_left});
  if (status == Status::ok && recorded.accepted && !(error <= hopeless)) {
    status = Status::error_test_failed;
  }
  const bool accepted = status == Status::ok && recorded.accepted;
  const bool gave_slope = status == Status::ok && recorded.gave_slope;
  write_down(bounds, accepted, gave_slope);
  if (gave_slope) {
    keep_slope(yp);
  }
  if (!accepted) {
    statistics_.failed += status != Status::ok ? 1 : 0;
    return {status};
  }
  take(formula);
  // The controller follows along, in case it has to take over.
  adopt(planner_.accepted(attempt));
  return {status, error};
}

}  // namespace smoothdae::bdf
