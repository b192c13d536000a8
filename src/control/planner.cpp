#include "control/planner.hpp"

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
  return std::min(ratio, 0.9);
}

}  // namespace

Planner::Planner(const Controller& controller, Memory& memory)
    : filter_rule_(filter_of(controller), controller.limiter),
      step_rule_(choose_step_rule(controller)),
      order_rule_(order_rule(controller.order)),
      set_point_(controller.set_point),
      memory_(memory) {}

const StepRule& Planner::choose_step_rule(const Controller& controller) const {
  if (const auto* own = std::get_if<std::shared_ptr<const StepRule>>(&controller.steps)) {
    return **own;
  }
  if (std::holds_alternative<ClassicSteps>(controller.steps)) {
    return classic_rule_;
  }
  return filter_rule_;
}

Plan Planner::accepted(const Attempt& attempt) {
  const OrderDecision next = order_rule_.accepted(attempt, memory_.order);
  if (next.starting_up) {
    return {next.order, 2};
  }
  return {next.order, step_rule_.accepted(report(attempt, next.order), memory_.step)};
}

Plan Planner::rejected(const Attempt& attempt) {
  const int order = order_rule_.rejected(attempt, memory_.order);
  return {order, shorter(step_rule_.rejected(report(attempt, order), memory_.step))};
}

Plan Planner::failed(const Attempt& attempt) {
  order_rule_.failed(memory_.order);
  return {attempt.order, shorter(step_rule_.failed(report(attempt, attempt.order), memory_.step))};
}

StepReport Planner::report(const Attempt& attempt, int next_order) const {
  // A drop to order 1 can go below the orders that have an estimate.
  const int estimated_order = std::max(next_order, attempt.order - 2);
  return {.error = attempt.error(estimated_order),
          .set_point = set_point_,
          .step = attempt.step,
          .ratio = attempt.ratio,
          .order = next_order,
          .rejections = attempt.rejections};
}

}  // namespace smoothdae::control
