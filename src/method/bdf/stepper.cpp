#include "method/bdf/stepper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "control/names.hpp"
#include "method/bdf/error_estimates.hpp"
#include "method/scales.hpp"
#include "method/singular_points.hpp"
#include "method/weights.hpp"

namespace smoothdae::method::bdf {

Stepper::Stepper(const Context& context, const Settings& settings, std::span<double> history)
    : context_(context),
      scratch_(context.scratch),
      sizes_(context.state.step),
      indices_(context.model.indices()),
      records_(settings.records),
      observer_(settings.attempts),
      scales_(settings.scales),
      history_(context.state.grid, history, context.y.size()),
      controller_(settings.controller, context.state.control, settings.strictness),
      corrector_(context, settings, history_.last_value()),
      auxiliary_(context, corrector_),
      leading_(settings.controller.newton == NewtonMode::classic ||
                       settings.new_matrix_every_attempt
                   ? Leading::fixed
                   : Leading::balanced) {}

// All that this calls is inlined, in the widest instructions that the processor has.
StepOutcome Stepper::step(const StepBounds& bounds) {
  return vectorised([&]() -> StepOutcome {
    if (const Status status = weigh_for_a_step(context_, history_.last_value());
        status != Status::ok) {
      return {status};
    }
    if (const auto replayed = records_.replay != nullptr ? replay_step(bounds) : std::nullopt) {
      return *replayed;
    }
    return choose_and_take_a_step(bounds);
  });
}

StepOutcome Stepper::choose_and_take_a_step(const StepBounds& bounds) {
  if (!indices_.empty()) {
    activity_ = activity();
    // At order 1 a variable of index 3 is wrong by the ratio of the steps, however short they are.
    if (sizes_.next_order == 1 && leading_ == Leading::balanced && history_.grid().has_stepped() &&
        std::ranges::max(indices_) > 2) {
      sizes_.next_order = std::min(2, bounds.max_order);
    }
  }
  const std::optional<double> shortest_retry = fit_into(bounds, !indices_.empty(), context_.state);
  if (!shortest_retry) {
    return {Status::step_too_small};
  }
  if (const Status status = inspect(bounds); status != Status::ok) {
    return {status};
  }
  const bool may_leave_zero = scales_ != nullptr && !history_.grid().has_stepped();
  const StepOutcome outcome = attempt_until_accepted(
      bounds, may_leave_zero ? std::min(*shortest_retry, 1e-3 * scales_->short_step(context_.state))
                             : *shortest_retry);
  has_own_slope_ = false;
  if (outcome.status != Status::ok && (corrector_.has_floors() || scales_ != nullptr)) {
    if (scales_ != nullptr) {
      scales_->forget_the_attempts();
    }
    weigh_again();  // For the diagnosis.
  }
  return outcome;
}

// Predict, correct, estimate the error, and accept or try again.
StepOutcome Stepper::attempt_until_accepted(const StepBounds& bounds, double shortest_retry) {
  StepOutcome outcome;
  Status& status = outcome.status;
  while (true) {
    const Formula formula(history_.grid(), end_of_step(bounds, context_.state), sizes_.next_order,
                          leading_);
    control::Attempt attempt = describe_attempt(bounds, outcome.rejections);
    attempt.is_the_shortest = attempt.step < 4 * shortest_retry;
    const MatrixWork planned = observer_ != nullptr
                                   ? corrector_.matrix_work_at(formula.leading / sizes_.next_step)
                                   : MatrixWork::kept;

    status = prepare_floors(outcome);
    status = status == Status::ok ? make_attempt(formula, attempt) : status;
    if (observer_ != nullptr) {
      report(attempt, status, planned);
    }

    if (status == Status::ok && controller_.accepts(attempt)) {
      record(bounds, true, false);
      status = accept(formula);
      status = adopt(controller_.accepted(attempt), sizes_) ? status : Status::controller_failed;
      return outcome;
    }
    if (auxiliary_.is_needed() && corrector_.blames_matrix(status)) {
      continue;
    }
    if (!prepare_retry(bounds, attempt, outcome) || std::abs(sizes_.next_step) < shortest_retry) {
      return outcome;
    }
  }
}

Status Stepper::make_attempt(const Formula& formula, control::Attempt& attempt) {
  predict(formula);
  Status status = correct(formula);
  if (status == Status::ok) {
    status = estimate_error(formula, attempt);
  }
  if (status == Status::ok && scales_ != nullptr && controller_.accepts(attempt) &&
      newton::has_algebraic_equations(context_.solver)) {
    status = scales_->check_the_signs(
        context_, end_of_the_attempt(formula).first(scratch_.blocks.state), history_.last_value());
  }
  if (status != Status::ok || !auxiliary_.is_needed()) {
    return status;
  }
  status = add_quadratures(formula, attempt);
  // An attempt that has already failed the error test is spared the sensitivities.
  return status == Status::ok && controller_.accepts(attempt) ? add_sensitivities(formula, attempt)
                                                              : status;
}

control::Attempt Stepper::describe_attempt(const StepBounds& bounds, int rejections) const {
  return {.order = sizes_.next_order,
          .last_order = history_.grid().order,
          .step = std::abs(sizes_.next_step),
          .ratio = sizes_.last_step == 0 ? 1 : sizes_.next_step / sizes_.last_step,
          .rejections = rejections,
          .max_order = std::max(bounds.max_order, sizes_.next_order)};
}

// The polynomial through the last values gives y and y' at the end of the step.
void Stepper::predict(const Formula& formula) {
  if (has_own_slope_) {
    std::ranges::copy(history_.last_value(), scratch_.predicted_y.begin());
    add_multiple(scratch_.predicted_y, formula.psi[0], scratch_.predicted_yp);
  } else {
    history_.predict(formula, scratch_.predicted_y, scratch_.predicted_yp);
  }
}

// A model that switches at the stop time must still show the side that this step belongs to.
Iterate Stepper::end_of_the_attempt(const Formula& formula) const {
  const StepEnd& end = formula.end;
  const double t = end.at_stop_time ? std::nextafter(end.t, history_.grid().t) : end.t;
  return {t, context_.y, context_.yp, sizes_.next_step, formula.leading / sizes_.next_step};
}

// Newton's iteration finds the e with F(t, predicted y + e, predicted y' + cj e) = 0.
Status Stepper::correct(const Formula& formula, const newton::Decisions* recorded) {
  adjust_the_weights();
  const Iterate whole = end_of_the_attempt(formula);
  newton::AuxiliaryCorrector* const simultaneous = auxiliary_.begin(whole);
  if (scratch_.blocks.state == 0) {
    return Status::ok;  // There are only quadratures.
  }
  const Iterate at = whole.first(scratch_.blocks.state);
  const Status status = recorded != nullptr ? corrector_.repeat(at, simultaneous, *recorded)
                                            : corrector_.solve(at, simultaneous);
  return status == Status::ok ? keep_non_negative() : status;
}

// The weights of variables of index 2 and 3 depend on the step, so each attempt takes them anew.
void Stepper::adjust_the_weights() {
  if (scratch_.adjusted && (!indices_.empty() || corrector_.has_floors())) {
    weigh_again();
  }
  if (!indices_.empty()) {
    allow_for_indices(indices_, std::abs(sizes_.next_step) / sizes_.time_scale, scratch_,
                      activity_);
  } else if (scratch_.tests_differ && !scratch_.adjusted && leading_ == Leading::balanced &&
             !context_.model.only_feeds_quadratures()) {
    relax_untested(scratch_);
  }
  if (corrector_.has_floors()) {
    apply_floors(scratch_);
  }
}

void Stepper::weigh_again() {
  const DeferredFailures guard(scratch_.ranks);  // They passed before, so skip the reduction.
  weigh(context_.model, history_.last_value(), scratch_);
}

void Stepper::admit_leaps(Parts parts) {
  const Scales::Leaps leaps =
      scales_ != nullptr ? scales_->admit(context_, parts) : Scales::Leaps{};
  leaves_zero_ = leaves_zero_ || leaps.leave_zero;
  if (leaps.any) {
    weigh_again();
    adjust_the_weights();
  }
}

// DASPK's rule: negative parts within its Newton tolerance are dropped, and larger ones fail.
Status Stepper::keep_non_negative() {
  const std::span<double> parts = scratch_.state_of(scratch_.spare);
  if (!context_.model.negative_parts(scratch_.state_of(context_.y), parts)) {
    return Status::ok;
  }
  if (scratch_.norm()(parts) > control::daspk_newton_tolerance) {
    return Status::newton_failed;
  }
  add_multiple(scratch_.correction, -1, parts);
  return Status::ok;
}

// The local error is a multiple of e. With the history, e also gives that of the nearby orders.
Status Stepper::estimate_error(const Formula& formula, control::Attempt& attempt) {
  has_estimated_ = true;
  admit_leaps({Part::state, 0, 1});
  estimate_errors(history_, formula, scratch_.correction, scratch_.error_norm(),
                  scratch_.state_of(scratch_.spare), attempt);
  attempt.noise = corrector_.noise();
  attempt.unconverged = corrector_.unconverged();
  return check_estimates(attempt);
}

Status Stepper::add_quadratures(const Formula& formula, control::Attempt& attempt) {
  const Status status = auxiliary_.correct_quadratures();
  if (status != Status::ok || !context_.auxiliary.tested.quadratures) {
    return status;
  }
  admit_leaps({Part::quadratures, 0, 1});
  return include_errors(history_, formula, scratch_, {Part::quadratures, 0, 1}, attempt);
}

Status Stepper::add_sensitivities(const Formula& formula, control::Attempt& attempt,
                                  std::optional<int> iterations) {
  const Tested& tested = context_.auxiliary.tested;
  Status status = auxiliary_.correct_sensitivities(iterations);
  if (status != Status::ok || !tested.sensitivities) {
    return status;
  }
  attempt.noise = std::max(attempt.noise, auxiliary_.noise());
  const std::size_t end = scratch_.blocks.directions + 1;
  admit_leaps({Part::state, 1, end});
  admit_leaps({Part::quadratures, 1, end});
  status = include_errors(history_, formula, scratch_, {Part::state, 1, end}, attempt);
  if (status != Status::ok || !tested.quadratures) {
    return status;
  }
  return include_errors(history_, formula, scratch_, {Part::quadratures, 1, end}, attempt);
}

Status Stepper::accept(const Formula& formula) {
  if (std::exchange(has_own_slope_, false)) {
    history_.set_slope(scratch_.predicted_yp);
  }
  history_.advance(formula, scratch_.correction);
  sizes_.last_step = sizes_.next_step;
  constexpr double steps_remembered = 32;
  sizes_.recent_span = sizes_.recent_span * (1 - 1 / steps_remembered) + std::abs(sizes_.last_step);
  ++context_.statistics.steps;
  const Status status = auxiliary_.is_needed() ? review_the_increments() : Status::ok;
  if (scales_ == nullptr || status != Status::ok) {
    return status;
  }
  if (std::exchange(leaves_zero_, false) && scratch_.ranks.is_alone()) {
    scales_->expect_growth_from(history_.node(1));
  }
  return scales_->after_a_step(context_, history_,
                               corrector_.decisions().renewal == newton::Renewal::evaluate);
}

Status Stepper::review_the_increments() {
  return auxiliary_.review_increments([&](IncrementReview review) {
    return review.after_a_step(context_.statistics.steps, history_.phi(0));
  });
}

}  // namespace smoothdae::method::bdf
