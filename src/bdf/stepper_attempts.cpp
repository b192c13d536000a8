// What a Stepper tells the corrector, the planner and its observer of an attempt.
#include <algorithm>
#include <cmath>

#include "bdf/stepper.hpp"
#include "bdf/weights.hpp"
#include "control/names.hpp"

namespace smoothdae::bdf {

Leading Stepper::leading() const {
  return corrector_.follows_cj() ? Leading::balanced : Leading::fixed;
}

control::Attempt Stepper::describe_attempt(const StepBounds& bounds, int rejections) const {
  return {.order = state_.next_order,
          .last_order = history_.grid().order,
          .step = std::abs(state_.next_step),
          .ratio = state_.last_step == 0 ? 1 : state_.next_step / state_.last_step,
          .rejections = rejections,
          .max_order = std::max(bounds.max_order, state_.next_order)};
}

// These weights depend on the step.
void Stepper::weigh_by_indices() {
  if (scratch_.adjusted) {
    const linear::Patience they_have_passed_before(scratch_.team);
    weigh(model_, history_.difference(0), scratch_);
  }
  allow_for_indices(indices_, std::abs(state_.next_step) / state_.index_scale, scratch_);
}

void Stepper::adjust_the_weights() {
  if (!indices_.empty()) {
    weigh_by_indices();
  } else if (scratch_.tests_differ && !scratch_.adjusted && corrector_.follows_cj() &&
             !model_.only_feeds_quadratures()) {
    relax_untested(scratch_);
  }
}

linear::Iterate Stepper::iterate_of(const Formula& formula, std::span<double> y,
                                    std::span<double> yp) const {
  // A model that switches at the stop time must still show the side that this step belongs to.
  const StepEnd& end = formula.end;
  const double t = end.at_stop_time ? std::nextafter(end.t, history_.grid().t) : end.t;
  const double h = state_.next_step;
  return {t, y, yp, h, formula.leading / h};
}

// Returns what is to be solved for along with the state, if anything.
newton::Companion* Stepper::begin_the_stages(const linear::Iterate& whole) {
  if (stages_ == nullptr) {
    return nullptr;
  }
  further_ = {};
  return stages_->begin(whole);
}

newton::Task Stepper::task_of(const linear::Iterate& iterate, newton::Companion* companion) {
  return {.iterate = iterate,
          .predicted_y = scratch_.state_of(scratch_.predicted_y),
          .predicted_yp = scratch_.state_of(scratch_.predicted_yp),
          .weights = scratch_.state_of(scratch_.weights),
          .norm = scratch_.norm(),
          .correction = scratch_.state_of(scratch_.correction),
          .residual = scratch_.residual,
          .update = scratch_.state_of(scratch_.update),
          .scratch = scratch_.state_of(scratch_.spare),
          .companion = companion};
}

// DASPK's rule: negative parts within its Newton tolerance are dropped, and larger ones fail.
Status Stepper::keep_non_negative(std::span<const double> y) {
  const std::span<double> parts = scratch_.state_of(scratch_.spare);
  if (!model_.negative_parts(y, parts)) {
    return Status::ok;
  }
  if (scratch_.norm()(parts) > control::daspk_newton_tolerance) {
    return Status::newton_failed;
  }
  linear::add_multiple(scratch_.correction, -1, parts);
  return Status::ok;
}

void Stepper::before_attempt(const Formula& formula) {
  if (observer_ != nullptr) {
    begin_report(formula);
  }
}

void Stepper::after_attempt(const control::Attempt& attempt, Status outcome) {
  if (observer_ != nullptr) {
    report(attempt, outcome);
  }
}

}  // namespace smoothdae::bdf
