#include "control/step_controller.hpp"

#include <algorithm>
#include <memory>
#include <variant>

namespace smoothdae::control {
namespace {

Filter filter_of(const Controller& controller) {
  const auto* filter = std::get_if<Filter>(&controller.steps);
  return filter != nullptr ? *filter : Filter{};
}

// Every retry is shorter, whatever a user's rule says, so that a step ends. NaN passes through.
double shorter(double ratio) {
  constexpr double mildest_cut = 0.9;  // As in DASPK.
  return std::min(ratio, mildest_cut);
}

}  // namespace

StepController::StepController(const Controller& controller, Memory& memory, double strictness)
    : filter_rule_(filter_of(controller), controller.limiter),
      step_rule_(choose_step_rule(controller)),
      order_rule_(order_rule(controller.order)),
      set_point_(controller.set_point),
      filters_order_(controller.order == OrderChoice::filtered),
      anticipation_(controller.anticipation),
      caution_(controller.caution),
      resolution_(controller.resolution),
      strictness_(strictness),
      memory_(memory) {}

const StepRule& StepController::choose_step_rule(const Controller& controller) const {
  if (const auto* own = std::get_if<std::shared_ptr<const StepRule>>(&controller.steps)) {
    return **own;
  }
  if (std::holds_alternative<ClassicSteps>(controller.steps)) {
    return classic_rule_;
  }
  return filter_rule_;
}

// A step that misses the tolerance by far has often met a jump in the equations. Across one the
// estimate is some ten times too small, and the true error depends on where in the step the jump
// falls, which is chance. So that stretch is crossed with a much smaller error.
bool StepController::accepts(const Attempt& attempt) const {
  const double share = memory_.suspect_stretch > 0 ? caution_ : 1;
  // Asking for more than the tolerance is of no use where no shorter step can give it.
  return attempt.step_error <= (attempt.is_the_shortest || shows_noise(attempt) ? 1 : limit(share));
}

bool StepController::is_a_vain_retry(const Attempt& attempt, int rejections_before) const {
  constexpr double least_fall = 0.7;  // An error that keeps more than this has not fallen.
  return rejections_before > 0 && attempt.step_error > least_fall * rejected_error_;
}

// The error of a smooth solution falls with the step, and noise does not. That of a jump may fail
// to a few times, as the jump moves within the step.
bool StepController::shows_noise(const Attempt& attempt) const {
  constexpr int vain_retries_at_a_jump = 4;
  return is_a_vain_retry(attempt, attempt.rejections) &&
         (!may_be_a_jump_ || vain_retries_ >= vain_retries_at_a_jump);
}

bool StepController::is_far_off(double error) const {
  constexpr double far = 4;  // A smooth solution seldom misses the limit by more.
  return error > far * limit(1);
}

// The limit of the error test: share * strictness, but no less than the noise and no more than 1.
double StepController::limit(double share) const {
  return std::clamp(memory_.noise.of_errors(), share * strictness_, 1.0);
}

// The default order rule is passed by its own type, so that its calls are inlined.
Plan StepController::accepted(const Attempt& attempt) {
  return filters_order_ ? accepted(attempt, FilteredOrderRule()) : accepted(attempt, order_rule_);
}

template <class Rule>
Plan StepController::accepted(const Attempt& attempt, const Rule& rule) {
  if (shows_noise(attempt) && vain_retries_ > 0) {  // One vain retry does not last as evidence.
    memory_.noise.raise_to_cover(attempt.step_error);
  }
  // Steps that stay far shorter than the stretch are held by noise, which caution cannot lower.
  constexpr double crawling = 1e-4;
  const double left = memory_.suspect_stretch - attempt.step;
  memory_.suspect_stretch = attempt.step < crawling * left ? 0 : std::max(left, 0.0);
  const Aim aim = rule.aim(attempt, attempt.order);
  memory_.noise.observe(attempt, target(aim));
  // Noise does not fall with the step, so anticipation would take it for a trend and keep cutting.
  filter_rule_.set_anticipation(memory_.noise.level >= target(aim) ? 0 : anticipation_);
  OrderDecision next = rule.accepted(attempt, memory_.order);
  if (next.starting_up) {
    return {next.order, 2};
  }
  // The higher the order, the more it amplifies what the iteration has left. Where F is not linear
  // in y', that makes the next iteration worse, and the steps would shrink to nothing.
  constexpr double harmless_correction = 0.01;  // Of the tolerance.
  if (attempt.unconverged > harmless_correction) {
    next.order = std::min(next.order, std::max(attempt.order - 1, 2));
  }
  const StepReport outcome = report(
      attempt, next.order, next.order == attempt.order ? aim : rule.aim(attempt, next.order));
  if (&step_rule_ == &filter_rule_) {
    return {next.order, filter_rule_.accepted(outcome, attempt.ratio.logarithm, memory_.step)};
  }
  return {next.order, step_rule_.accepted(outcome, memory_.step)};
}

Plan StepController::rejected(const Attempt& attempt) {
  vain_retries_ = is_a_vain_retry(attempt, attempt.rejections - 1) ? vain_retries_ + 1 : 0;
  rejected_error_ = attempt.step_error;
  may_be_a_jump_ = attempt.step_error > 1 ||
                   (attempt.rejections > 1 ? may_be_a_jump_ : memory_.suspect_stretch > 0);
  const bool first = attempt.last_order == 0;
  if (!first && is_far_off(attempt.step_error)) {
    suspect(attempt.step);
  }
  const int order = order_rule_.rejected(attempt, memory_.order);
  const double ratio = shorter(step_rule_.rejected(report(attempt, order), memory_.step));
  // The slope found is a secant. If it spans twice the retry or more, it hides none of the error.
  return {order, ratio, filters_order_ && first && ratio <= 0.5};
}

Plan StepController::failed(const Attempt& attempt) {
  order_rule_.failed(memory_.order);
  return {attempt.order, shorter(step_rule_.failed(report(attempt, attempt.order), memory_.step))};
}

double StepController::target(const Aim& aim) const {
  return std::max(aim.share * strictness_ * set_point_, memory_.noise.level);
}

StepReport StepController::report(const Attempt& attempt, int next_order) const {
  return report(attempt, next_order, order_rule_.aim(attempt, next_order));
}

StepReport StepController::report(const Attempt& attempt, int next_order, const Aim& aim) const {
  const double per_limit = 1 / limit(1);
  return {.error = aim.error * per_limit,
          .set_point = target(aim) * per_limit,
          .step = attempt.step,
          .ratio = attempt.ratio.value,
          .order = next_order,
          .rejections = attempt.rejections};
}

}  // namespace smoothdae::control
