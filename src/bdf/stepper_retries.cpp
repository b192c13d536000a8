// What a Stepper does after an attempt that was not accepted.
#include <algorithm>
#include <cmath>

#include "bdf/domain.hpp"
#include "bdf/stepper.hpp"

namespace smoothdae::bdf {
namespace {

// Ten quarterings shorten a step a millionfold. If that does not help, its size is not the trouble.
constexpr int max_failures = 10;

}  // namespace

// Returns whether another attempt is worth making.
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
  const int attempts = outcome.rejections + outcome.failures;
  state_.index_scale *= attempts > 1 && !indices_.empty() ? 4 : 1;
  if (history_.grid().order == 0 && attempts >= bounds.max_first_attempts &&
      may_be_the_start(outcome.status)) {
    return false;
  }
  return outcome.failures != max_failures && outcome.singular_in_a_row != bounds.max_singular;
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

// Where round-off grows as 1/h, each retry has made matters worse. Then try once more from above.
bool Stepper::prepare_second_round(const StepBounds& bounds, const StepOutcome& outcome) {
  if (outcome.status != Status::newton_failed || !planner_.gives_up_strictness()) {
    return false;
  }
  const double longer = std::abs(state_.next_step) * std::pow(4.0, outcome.failures + 2);
  state_.next_step = history_.grid().direction() * std::min(longer, bounds.max_step);
  return true;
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

// The history gets it only with an accepted step, so that a failed start leaves the user's values.
void Stepper::keep_slope(std::span<const double> yp) {
  std::ranges::copy(yp, scratch_.predicted_yp.begin());
  has_own_slope_ = true;
}

}  // namespace smoothdae::bdf
