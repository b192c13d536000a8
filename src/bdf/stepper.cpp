#include "bdf/stepper.hpp"

#include <algorithm>
#include <cmath>

#include "bdf/error_estimates.hpp"

namespace smoothdae::bdf {
namespace {

using linear::round_off;

// Ten quarterings shorten a step a millionfold. If that does not help, its size is not the trouble.
constexpr int max_failures = 10;

// The shortest step that moves t by a few units in its last place, and whose cj is finite.
double least_step(double t) {
  return std::max(4 * round_off * std::abs(t), std::numeric_limits<double>::min() / round_off);
}

}  // namespace

void StepScratch::resize(std::size_t size) {
  for (auto* vector : {&weights, &inverse_weights, &tested_inverse_weights, &predicted_y,
                       &predicted_yp, &correction, &residual, &update, &spare}) {
    vector->resize(size);
  }
}

linear::WeightedNorm StepScratch::norm() const {
  if (custom_norm != nullptr) {
    return {*custom_norm, weights};
  }
  return {inverse_weights, weights.size()};
}

linear::WeightedNorm StepScratch::error_norm() const {
  return custom_norm != nullptr ? norm()
                                : linear::WeightedNorm(tested_inverse_weights, weights.size());
}

double stop_tolerance(double t, double h) {
  return 100 * round_off * (std::abs(t) + std::abs(h));
}

StepOutcome Stepper::step(const StepBounds& bounds, std::span<double> y, std::span<double> yp) {
  const Grid& grid = history_.grid();
  if (!(bounds.max_step >= least_step(grid.t))) {
    return {Status::step_too_small};
  }
  // Counting from the origin lets a stiff start at a large t take the short steps that it needs.
  const double least = std::min(least_step(grid.t), least_step(grid.t - grid.origin));
  const double wanted = std::clamp(std::abs(state_.next_step), least, bounds.max_step);
  state_.next_step = grid.direction() * wanted;
  state_.next_order = std::min(state_.next_order, bounds.max_order);
  // Near the origin round-off sets no useful floor, so the retries also end 31 decades down.
  const double shortest_retry = std::max(least, round_off * round_off * wanted);

  StepOutcome outcome;
  while (true) {
    const Formula formula(grid, end_of_step(bounds), state_.next_order);
    control::Attempt attempt = describe_attempt(bounds, outcome.rejections);

    outcome.status = solve(formula, y, yp);
    if (outcome.status == Status::ok) {
      outcome.status = test_error(formula, attempt);
    }
    if (outcome.status == Status::ok) {
      outcome.status = accept(formula, attempt);
      return outcome;
    }
    if (outcome.status == Status::stopped) {
      ++statistics_.failed;
      return outcome;
    }
    if (!adopt(plan_retry(attempt, outcome))) {
      return {Status::controller_failed};
    }
    if (outcome.failures == max_failures || outcome.singular_in_a_row == bounds.max_singular ||
        std::abs(state_.next_step) < shortest_retry) {
      return outcome;
    }
  }
}

// Shortens a step that would pass the stop time. One that ends there does so exactly.
StepEnd Stepper::end_of_step(const StepBounds& bounds) {
  const Grid& grid = history_.grid();
  double& h = state_.next_step;
  if (bounds.stop_time) {
    const double remaining = *bounds.stop_time - grid.t;
    h = std::abs(h) < std::abs(remaining) ? h : remaining;
    if (std::abs(remaining - h) <= std::min(1e-3 * std::abs(h), stop_tolerance(grid.t + h, h))) {
      return {*bounds.stop_time};
    }
  }
  const double advance = grid.remainder + h;
  double t = grid.t + advance;
  if (std::abs(h) >= least_step(grid.t)) {
    return {t};
  }
  // Never run ahead of the true time, so that an output time which t reaches lies within the step.
  if (std::abs(t - grid.t) > std::abs(advance)) {
    t = std::nextafter(t, grid.t);
  }
  return {t, advance - (t - grid.t)};
}

control::Attempt Stepper::describe_attempt(const StepBounds& bounds, int rejections) const {
  return {.order = state_.next_order,
          .last_order = history_.grid().order,
          .step = std::abs(state_.next_step),
          .ratio = state_.last_step == 0 ? 1 : state_.next_step / state_.last_step,
          .rejections = rejections,
          .may_raise = state_.next_order < bounds.max_order};
}

Status Stepper::solve(const Formula& formula, std::span<double> y, std::span<double> yp) {
  history_.predict(formula, scratch_.predicted_y, scratch_.predicted_yp);
  const double h = state_.next_step;
  const linear::Iterate iterate{.t = formula.end.t,
                                .y = y,
                                .yp = yp,
                                .h = h,
                                .cj = leading_coefficient(state_.next_order) / h};
  const Status status = corrector_.solve({.iterate = iterate,
                                          .predicted_y = scratch_.predicted_y,
                                          .predicted_yp = scratch_.predicted_yp,
                                          .weights = scratch_.weights,
                                          .norm = scratch_.norm(),
                                          .correction = scratch_.correction,
                                          .residual = scratch_.residual,
                                          .update = scratch_.update,
                                          .scratch = scratch_.spare});
  return status == Status::ok ? keep_non_negative(y) : status;
}

// DASPK's rule: negative parts within its Newton tolerance are dropped, and larger ones fail.
Status Stepper::keep_non_negative(std::span<const double> y) {
  if (!model_.negative_parts(y, scratch_.spare)) {
    return Status::ok;
  }
  if (scratch_.norm()(scratch_.spare) > 0.33) {
    return Status::newton_failed;
  }
  linear::add_multiple(scratch_.correction, -1, scratch_.spare);
  return Status::ok;
}

Status Stepper::test_error(const Formula& formula, control::Attempt& attempt) {
  const double error = estimate_errors(history_, formula, scratch_.correction,
                                       scratch_.error_norm(), scratch_.spare, attempt);
  if (!linear::all_finite(attempt.errors)) {
    attempt.errors = {};
    return Status::non_finite;
  }
  return error <= 1 ? Status::ok : Status::error_test_failed;
}

Status Stepper::accept(const Formula& formula, const control::Attempt& attempt) {
  history_.advance(formula, scratch_.correction);
  state_.last_step = state_.next_step;
  ++statistics_.steps;
  return adopt(planner_.accepted(attempt)) ? Status::ok : Status::controller_failed;
}

control::Plan Stepper::plan_retry(control::Attempt& attempt, StepOutcome& outcome) {
  const bool singular = outcome.status == Status::singular_matrix;
  outcome.singular_in_a_row = singular ? outcome.singular_in_a_row + 1 : 0;
  if (outcome.status == Status::error_test_failed) {
    ++statistics_.rejected;
    attempt.rejections = ++outcome.rejections;
    return planner_.rejected(attempt);
  }
  ++statistics_.failed;
  ++outcome.failures;
  return planner_.failed(attempt);
}

bool Stepper::adopt(const control::Plan& plan) {
  if (!(plan.ratio > 0) || std::isinf(plan.ratio)) {
    return false;
  }
  // The bound keeps t + h finite on a problem that sets the step no limit.
  const double longest = std::numeric_limits<double>::max() / 16;
  state_.next_step = std::clamp(state_.next_step * plan.ratio, -longest, longest);
  state_.next_order = plan.order;
  return true;
}

}  // namespace smoothdae::bdf
