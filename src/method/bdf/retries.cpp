// What the stepper does after an attempt that was not accepted.

#include <algorithm>
#include <cmath>

#include "method/bdf/stepper.hpp"
#include "method/scales.hpp"
#include "method/singular_points.hpp"

namespace smoothdae::method::bdf {
namespace {

// Ten quarterings shorten a step a millionfold. If that does not help, the size is not the cause.
constexpr int max_failures = 10;

// Moves each component of y against `away` by growing shares of its weight, until the model accepts
// the point. Without `away` all components rise.
Status try_moves(const Context& context, std::span<const double> y, std::span<const double> away,
                 const Iterate& at) {
  Status status = Status::refused;
  for (const double share : {1e-6, 1e-4, 1e-2, 1.0}) {
    for (std::size_t j = 0; j < at.y.size(); ++j) {
      const double most = share * context.scratch.weights[j];
      at.y[j] = y[j] + (away.empty() ? most : std::clamp(-away[j], -most, most));
    }
    status = context.equations.residual(at, context.scratch.residual);
    if (!is_outside_the_domain(status)) {
      break;
    }
  }
  return status;
}

// Newton's iteration never evaluates the point that it ends on, so an accepted one may lie just
// outside the model's domain, where no shorter step helps. This moves it back inside by a tolerance
// at most: towards the prediction, or the point before, or upwards, since most edges are at zero.
// And a component that has come to rest at the edge is no longer extrapolated across it.
Status bring_inside(const Context& context, History& history) {
  const Grid& grid = history.grid();
  const double h = context.state.step.next_step;
  history.interpolate(grid.t, context.y, context.yp);
  const Iterate at =
      Iterate{grid.t, context.y, context.yp, h, 1 / h}.first(context.scratch.blocks.state);
  const std::span<const double> change = history.difference(1);
  const std::span<const double> correction =
      history.reaches_beyond(grid.order) ? history.difference(history.degree() + 1) : change;
  Status status = context.equations.residual(at, context.scratch.residual);
  for (const std::span<const double> away : {correction, change, std::span<const double>()}) {
    if (is_outside_the_domain(status)) {
      status = try_moves(context, history.last_value(), away, at);
    }
  }
  // At rest, y' times the length of the run is within this many weights.
  constexpr double weights_at_rest = 100;
  for (std::size_t j = 0; status == Status::ok && j < at.y.size(); ++j) {
    history.phi(0)[j] = at.y[j];
    if (std::abs(at.yp[j]) * std::abs(grid.t - grid.origin) <=
        weights_at_rest * context.scratch.weights[j]) {
      history.hold_still(j);
    }
  }
  return status;
}

}  // namespace

// Returns whether another attempt is worth making.
bool Stepper::prepare_retry(const StepBounds& bounds, control::Attempt attempt,
                            StepOutcome& outcome) {
  Status& status = outcome.status;
  const bool rejected = status == Status::ok;
  ++(rejected ? context_.statistics.rejected : context_.statistics.failed);
  if (status == Status::stopped ||
      (rejected && auxiliary_.iterations() > 0 && mend_the_increments() == Status::stopped)) {
    status = Status::stopped;
    return false;
  }
  status = rejected ? Status::error_test_failed : status;
  ++(rejected ? outcome.rejections : outcome.failures);
  outcome.singular_in_a_row = status == Status::singular_matrix ? outcome.singular_in_a_row + 1 : 0;
  attempt.rejections = outcome.rejections;
  activity_ = {};  // The others may have begun to move.
  const control::Plan plan = rejected ? controller_.rejected(attempt) : controller_.failed(attempt);
  if (plan.takes_its_slope) {
    keep_slope();
  }
  const double wanted = step_for_leaving_zero();
  if ((rejected || status == Status::newton_failed) && rescale(!rejected) == Status::stopped) {
    status = Status::stopped;
    return false;
  }
  record(bounds, false, plan.takes_its_slope);
  const double tried = std::abs(sizes_.next_step);
  if (!adopt(plan, sizes_)) {
    outcome = {Status::controller_failed};
    return false;
  }
  const bool has_stepped = history_.grid().has_stepped();
  if (wanted < tried) {
    sizes_.next_step = std::copysign(std::min(0.99 * wanted, tried / 4), sizes_.next_step);
  }
  // A shorter step usually mends one point outside the domain. Repeated ones call for a move.
  if (is_outside_the_domain(status) && has_stepped && outcome.failures >= 2 &&
      outcome.failures <= 4 && bring_inside(context_, history_) == Status::stopped) {
    status = Status::stopped;
    return false;
  }
  const int attempts = outcome.rejections + outcome.failures;
  if (!has_stepped && attempts >= bounds.max_first_attempts && may_be_the_start(status)) {
    return false;
  }
  return outcome.failures < (corrector_.has_floors() ? 4 : 1) * max_failures &&
         outcome.singular_in_a_row != bounds.max_singular;
}

// It is infinite unless variables have left zero in a dropped attempt at the first step.
double Stepper::step_for_leaving_zero() const {
  const bool left_zero = scales_ != nullptr && scratch_.ranks.any(leaves_zero_);
  return left_zero && !history_.grid().has_stepped() ? scales_->short_step(context_.state)
                                                     : HUGE_VAL;
}

// After a dropped attempt, whose correction is still in the scratch.
Status Stepper::rescale(bool iteration_has_failed) {
  if (scales_ == nullptr) {
    return Status::ok;
  }
  if (scratch_.ranks.any(std::exchange(leaves_zero_, false))) {
    scales_->expect_growth_from(history_.grid().t);
  }
  has_rescaled_ = true;
  LastPoint point(context_, history_);
  Status status = point.begin(iteration_has_failed);
  status = status == Status::ok ? scales_->allow_for_noise(context_, point) : status;
  weigh_again();
  return status;
}

// An ODE has no singular points, and DASPK's iteration does without floors.
Status Stepper::seek_floors(bool iteration_has_failed) {
  Status status = Status::singular_matrix;
  if (corrector_.has_floors()) {
    weigh_again();
    corrector_.set_floors(false);
  }
  if (newton::has_algebraic_equations(context_.solver) && !corrector_.trusts_last_rate() &&
      !context_.model.only_feeds_quadratures() && scratch_.custom_norm == nullptr) {
    adjust_the_weights();
    LastPoint point(context_, history_);
    status = point.begin(iteration_has_failed);
    status = status == Status::ok
                 ? find_floors(context_, point, history_.grid().has_stepped() || scales_ != nullptr)
                 : status;
  }
  corrector_.set_floors(status == Status::ok);
  context_.state.matrix.findings.is_at_a_singular_point = status == Status::ok;
  return status == Status::stopped ? status : Status::ok;
}

Status Stepper::mend_the_increments() {
  return auxiliary_.review_increments([&](IncrementReview review) {
    const Status status = review.after_a_rejection();
    has_mended_increments_ = review.has_changed();
    return status;
  });
}

// The history gets the slope only with an accepted step, so that a failed start leaves the user's
// values as they were.
void Stepper::keep_slope() {
  std::ranges::copy(context_.yp, scratch_.predicted_yp.begin());
  has_own_slope_ = true;
}

}  // namespace smoothdae::method::bdf
