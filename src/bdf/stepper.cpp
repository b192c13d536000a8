#include "bdf/stepper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bdf/domain.hpp"
#include "bdf/error_estimates.hpp"
#include "bdf/weights.hpp"
#include "control/names.hpp"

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
  state_.time_scale = std::max(state_.time_scale, std::abs(grid.t - grid.origin));
  approach_stop(bounds);
  // Near the origin round-off sets no useful floor, so the retries also end 31 decades down.
  const double shortest_retry = std::max(least, round_off * round_off * wanted);

  for (bool second_round = false;; second_round = true) {
    const StepOutcome outcome = retry_until_accepted(bounds, shortest_retry, y, yp);
    if (outcome.status != Status::newton_failed || second_round ||
        !planner_.gives_up_strictness()) {
      has_own_slope_ = false;
      return outcome;
    }
    // Where round-off grows as 1/h, each retry made matters worse. Try once more from above.
    const double longer = std::abs(state_.next_step) * std::pow(4.0, outcome.failures + 2);
    state_.next_step = grid.direction() * std::min(longer, bounds.max_step);
  }
}

StepOutcome Stepper::retry_until_accepted(const StepBounds& bounds, double shortest_retry,
                                          std::span<double> y, std::span<double> yp) {
  StepOutcome outcome;
  while (true) {
    const Formula formula(history_.grid(), end_of_step(bounds), state_.next_order, leading());
    control::Attempt attempt = describe_attempt(bounds, outcome.rejections);
    attempt.last_chance = attempt.step < 4 * shortest_retry;
    before_attempt(formula);

    outcome.status =
        solve(formula, y, yp, [&](const auto& task) { return corrector_.solve(task); });
    if (outcome.status == Status::ok) {
      outcome.status = estimate(formula, attempt);
    }
    const bool has_stages = outcome.status == Status::ok && stages_ != nullptr;
    if (has_stages) {
      outcome.status = complete(formula, attempt);
    }
    after_attempt(attempt, outcome.status);
    if (has_stages && corrector_.blames_matrix(outcome.status)) {
      continue;
    }
    if (outcome.status == Status::ok && planner_.accepts(attempt)) {
      write_down(bounds, true, false);
      take(formula);
      outcome.status = adopt(planner_.accepted(attempt)) ? Status::ok : Status::controller_failed;
      return outcome;
    }
    if (!prepare_retry(bounds, attempt, y, yp, outcome) ||
        std::abs(state_.next_step) < shortest_retry) {
      return outcome;
    }
  }
}

// After an attempt that was not accepted. Returns whether another is worth making.
bool Stepper::prepare_retry(const StepBounds& bounds, control::Attempt attempt, std::span<double> y,
                            std::span<double> yp, StepOutcome& outcome) {
  if (outcome.status == Status::stopped) {
    ++statistics_.failed;
    return false;
  }
  if (outcome.status == Status::ok) {
    outcome.status = Status::error_test_failed;
  }
  const control::Plan plan = plan_retry(attempt, outcome);
  write_down(bounds, false, plan.takes_its_slope);
  if (plan.takes_its_slope) {
    keep_slope(yp);
  }
  if (!adopt(plan)) {
    outcome = {Status::controller_failed};
    return false;
  }
  // One point outside the domain is chance, which a shorter step mends.
  if (linear::is_outside_the_domain(outcome.status) && outcome.failures >= 2 &&
      outcome.failures <= 4 && !keep_to_the_domain(y, yp)) {
    outcome.status = Status::stopped;
    return false;
  }
  // If variables of high index are the trouble, a shorter step alone does not help.
  state_.time_scale *= outcome.rejections + outcome.failures > 1 ? 4 : 1;
  return outcome.failures != max_failures && outcome.singular_in_a_row != bounds.max_singular;
}

Repetition Stepper::repeat(const RecordedAttempt& recorded, const StepBounds& bounds,
                           std::span<double> y, std::span<double> yp) {
  const Grid& grid = history_.grid();
  const bool both_stop = bounds.stop_time && recorded.to_stop > 0;
  const double stretch = both_stop ? std::abs(*bounds.stop_time - grid.t) / recorded.to_stop : 1;
  state_.next_step = grid.direction() * recorded.step * stretch;
  state_.next_order = recorded.order;
  state_.time_scale = recorded.time_scale;

  const Formula formula(grid, end_of_step(bounds), state_.next_order, leading());
  control::Attempt attempt = describe_attempt(bounds, 0);
  Status status = solve(formula, y, yp,
                        [&](const auto& task) { return corrector_.repeat(task, recorded.newton); });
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

// A sliver of a last step would spoil variables of index 2 and 3, so the last few steps share the
// shortfall. Elsewhere the sliver is better: it shrinks to nothing as a parameter moves, whereas
// sharing jumps from one number of steps to the next.
void Stepper::approach_stop(const StepBounds& bounds) {
  if (!bounds.stop_time || indices_.empty()) {
    return;
  }
  constexpr double few = 4;
  const double remaining = *bounds.stop_time - history_.grid().t;
  const double steps = std::ceil(remaining / state_.next_step);
  if (steps > 1 && steps <= few) {
    state_.next_step = remaining / steps;
  }
}

// Returns false if the model asked to stop meanwhile.
bool Stepper::keep_to_the_domain(std::span<double> y, std::span<double> yp) {
  if (history_.grid().order == 0) {
    return true;
  }
  linear::Equations equations(model_, statistics_);
  const double h = state_.next_step;
  return bring_inside(history_, equations, {history_.grid().t, y, yp, h, 1 / h}, scratch_) !=
         Status::stopped;
}

// Shortens a step that would pass the stop time. One that ends there does so exactly.
StepEnd Stepper::end_of_step(const StepBounds& bounds) {
  const Grid& grid = history_.grid();
  double& h = state_.next_step;
  if (bounds.stop_time) {
    const double remaining = *bounds.stop_time - grid.t;
    h = std::abs(h) < std::abs(remaining) ? h : remaining;
    if (std::abs(remaining - h) <= std::min(1e-3 * std::abs(h), stop_tolerance(grid.t + h, h))) {
      return {.t = *bounds.stop_time, .at_stop_time = true};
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

void Stepper::predict(const Formula& formula) {
  if (has_own_slope_) {
    std::ranges::copy(history_.difference(0), scratch_.predicted_y.begin());
    linear::add_multiple(scratch_.predicted_y, formula.psi[0], scratch_.predicted_yp);
  } else {
    history_.predict(formula, scratch_.predicted_y, scratch_.predicted_yp);
  }
}

// The history gets it only with an accepted step, so that a failed start leaves the user's values.
void Stepper::keep_slope(std::span<const double> yp) {
  std::ranges::copy(yp, scratch_.predicted_yp.begin());
  has_own_slope_ = true;
}

// These weights depend on the step.
void Stepper::weigh_by_indices() {
  if (scratch_.adjusted) {
    weigh(model_, history_.difference(0), scratch_);
  }
  allow_for_indices(indices_, std::abs(state_.next_step) / state_.time_scale, scratch_);
}

// Predicts, and has correct(task) solve the step's equations.
template <class Correct>
Status Stepper::solve(const Formula& formula, std::span<double> y, std::span<double> yp,
                      Correct correct) {
  const double h = state_.next_step;
  if (!indices_.empty()) {
    weigh_by_indices();
  } else if (scratch_.tests_differ && !scratch_.adjusted && corrector_.follows_cj() &&
             !model_.only_feeds_quadratures()) {
    relax_untested(scratch_);
  }
  predict(formula);
  // A model that switches at the stop time must still show the side that this step belongs to.
  const StepEnd& end = formula.end;
  const double t = end.at_stop_time ? std::nextafter(end.t, history_.grid().t) : end.t;
  const double cj = formula.leading / h;
  const linear::Iterate iterate{t, scratch_.state_of(y), scratch_.state_of(yp), h, cj};
  newton::Companion* companion = nullptr;
  if (stages_ != nullptr) {
    further_ = {};
    companion = stages_->begin({t, y, yp, h, cj});
  }
  const newton::Task task{.iterate = iterate,
                          .predicted_y = scratch_.state_of(scratch_.predicted_y),
                          .predicted_yp = scratch_.state_of(scratch_.predicted_yp),
                          .weights = scratch_.state_of(scratch_.weights),
                          .norm = scratch_.norm(),
                          .correction = scratch_.state_of(scratch_.correction),
                          .residual = scratch_.residual,
                          .update = scratch_.state_of(scratch_.update),
                          .scratch = scratch_.state_of(scratch_.spare),
                          .companion = companion};
  if (iterate.y.empty()) {
    return Status::ok;  // There are only quadratures.
  }
  const Status status = correct(task);
  return status == Status::ok ? keep_non_negative(iterate.y) : status;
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

Status Stepper::estimate(const Formula& formula, control::Attempt& attempt) {
  estimate_errors(history_, formula, scratch_.correction, scratch_.error_norm(),
                  scratch_.state_of(scratch_.spare), attempt);
  attempt.roughness = corrector_.roughness();
  return check_estimates(attempt);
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
                      .time_scale = state_.time_scale,
                      .order = state_.next_order,
                      .accepted = accepted,
                      .gave_slope = gave_slope,
                      .newton = decisions,
                      .further_iterations = solution_used ? further_.iterations : 0});
}

void Stepper::take(const Formula& formula) {
  if (std::exchange(has_own_slope_, false)) {
    history_.set_slope(scratch_.predicted_yp);
  }
  history_.advance(formula, scratch_.correction);
  state_.last_step = state_.next_step;
  ++statistics_.steps;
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
