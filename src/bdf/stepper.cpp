// One step of BDF: predict, correct, estimate the error, and accept or try again.
#include "bdf/stepper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bdf/error_estimates.hpp"

namespace smoothdae::bdf {

StepOutcome Stepper::step(const StepBounds& bounds, std::span<double> y, std::span<double> yp) {
  const std::optional<double> shortest_retry = fit_into(bounds);
  if (!shortest_retry) {
    return {Status::step_too_small};
  }
  if (const Status status = inspect(bounds, y, yp); status != Status::ok) {
    return {status};
  }
  for (bool second_round = false;; second_round = true) {
    const StepOutcome outcome = attempt_until_accepted(bounds, *shortest_retry, y, yp);
    if (second_round || !prepare_second_round(bounds, outcome)) {
      has_own_slope_ = false;
      return outcome;
    }
  }
}

StepOutcome Stepper::attempt_until_accepted(const StepBounds& bounds, double shortest_retry,
                                            std::span<double> y, std::span<double> yp) {
  StepOutcome outcome;
  Status& status = outcome.status;
  while (true) {
    const Formula formula(history_.grid(), end_of_step(bounds), state_.next_order, leading());
    control::Attempt attempt = describe_attempt(bounds, outcome.rejections);
    attempt.last_chance = attempt.step < 4 * shortest_retry;

    before_attempt(formula);
    predict(formula);
    status = correct(formula, y, yp);
    if (status == Status::ok) {
      status = estimate(formula, attempt);
    }
    const bool has_stages = status == Status::ok && stages_ != nullptr;
    if (has_stages) {
      status = complete(formula, attempt);
    }
    after_attempt(attempt, status);

    if (has_stages && corrector_.blames_matrix(status)) {
      continue;
    }
    if (status == Status::ok && planner_.accepts(attempt)) {
      write_down(bounds, true, false);
      take(formula);
      status = adopt(planner_.accepted(attempt)) ? Status::ok : Status::controller_failed;
      return outcome;
    }
    if (!prepare_retry(bounds, attempt, y, yp, outcome) ||
        std::abs(state_.next_step) < shortest_retry) {
      return outcome;
    }
  }
}

// The polynomial through the last values gives y and y' at the end of the step.
void Stepper::predict(const Formula& formula) {
  if (has_own_slope_) {
    std::ranges::copy(history_.difference(0), scratch_.predicted_y.begin());
    linear::add_multiple(scratch_.predicted_y, formula.psi[0], scratch_.predicted_yp);
  } else {
    history_.predict(formula, scratch_.predicted_y, scratch_.predicted_yp);
  }
}

// Newton's iteration finds the e with F(t, predicted y + e, predicted y' + cj e) = 0.
Status Stepper::correct(const Formula& formula, std::span<double> y, std::span<double> yp,
                        const newton::Decisions* recorded) {
  adjust_the_weights();
  const linear::Iterate whole = iterate_of(formula, y, yp);
  const linear::Iterate iterate{whole.t, scratch_.state_of(y), scratch_.state_of(yp), whole.h,
                                whole.cj};
  const newton::Task task = task_of(iterate, begin_the_stages(whole));
  if (iterate.y.empty()) {
    return Status::ok;  // There are only quadratures.
  }
  const Status status =
      recorded != nullptr ? corrector_.repeat(task, *recorded) : corrector_.solve(task);
  return status == Status::ok ? keep_non_negative(iterate.y) : status;
}

// The local error is a multiple of e. The history gives those of the neighbouring orders.
Status Stepper::estimate(const Formula& formula, control::Attempt& attempt) {
  estimate_errors(history_, formula, scratch_.correction, scratch_.error_norm(),
                  scratch_.state_of(scratch_.spare), attempt);
  attempt.roughness = corrector_.roughness();
  attempt.has_stalled = corrector_.has_stalled();
  return check_estimates(attempt);
}

void Stepper::take(const Formula& formula) {
  if (std::exchange(has_own_slope_, false)) {
    history_.set_slope(scratch_.predicted_yp);
  }
  history_.advance(formula, scratch_.correction);
  state_.last_step = state_.next_step;
  constexpr double steps_remembered = 32;
  state_.recent_span = state_.recent_span * (1 - 1 / steps_remembered) + std::abs(state_.last_step);
  ++statistics_.steps;
}

}  // namespace smoothdae::bdf
