// Joins a controller's order rule and step rule into one answer: what to try next.
#pragma once

#include "control/order_rules.hpp"
#include "control/step_rules.hpp"
#include "smoothdae/controller.hpp"

namespace smoothdae::control {

struct Plan {
  int order = 1;
  double ratio = 1;  ///< The next step over the one just tried.
};

struct Memory {
  StepMemory step{};
  OrderMemory order{};
};

class Planner {
 public:
  Planner(const Controller& controller, Memory& memory);
  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;

  Plan accepted(const Attempt& attempt);
  Plan rejected(const Attempt& attempt);
  Plan failed(const Attempt& attempt);

 private:
  [[nodiscard]] const StepRule& choose_step_rule(const Controller& controller) const;
  [[nodiscard]] StepReport report(const Attempt& attempt, int next_order) const;

  FilterRule filter_rule_;
  ClassicStepRule classic_rule_;
  const StepRule& step_rule_;
  const OrderRule& order_rule_;
  double set_point_;
  Memory& memory_;
};

}  // namespace smoothdae::control
