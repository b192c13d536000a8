// Joins a controller's order rule and step rule into one answer: what to try next.
#pragma once

#include "control/noise_floor.hpp"
#include "control/order_rules.hpp"
#include "control/step_rules.hpp"
#include "smoothdae/controller.hpp"

namespace smoothdae::control {

struct Plan {
  int order = 1;
  double ratio = 1;  ///< The next step over the one just tried.
  /// After a rejected first step: predict with the slope that it found. The y' that the run started
  /// with may be wrong, as it usually is for algebraic variables and after a jump. The estimate
  /// would then fall only in proportion to the step, down to steps that round-off spoils.
  bool takes_its_slope = false;
};

struct Memory {
  StepMemory step{};
  OrderMemory order{};
  NoiseFloor noise{};
  /// The distance to the end of the last attempt that missed the tolerance by far, or 0.
  double suspect_stretch = 0;

  void fields(auto& visit) {
    visit(step, order.raise_signal, order.lower_signal, order.stall_signal, order.step_drift,
          order.oscillates, order.steady_steps, order.settled, noise.level, noise.evidence,
          suspect_stretch);
  }
};

class StepController {
 public:
  /// It controls the error to `strictness` times the tolerance, as far as noise allows.
  StepController(const Controller& controller, Memory& memory, double strictness = 1);
  StepController(const StepController&) = delete;
  StepController& operator=(const StepController&) = delete;

  /// The error test.
  [[nodiscard]] bool accepts(const Attempt& attempt) const;

  Plan accepted(const Attempt& attempt);
  Plan rejected(const Attempt& attempt);
  Plan failed(const Attempt& attempt);

  /// Whether an error misses the tolerance by so much that it probably comes from a jump.
  [[nodiscard]] bool is_a_vain_retry(const Attempt& attempt, int rejections_before) const;
  [[nodiscard]] bool shows_noise(const Attempt& attempt) const;
  [[nodiscard]] bool is_far_off(double error) const;
  /// Notes that the equations probably have a discontinuity within that distance.
  void suspect(double stretch) { memory_.suspect_stretch = stretch; }
  [[nodiscard]] double suspect_stretch() const { return memory_.suspect_stretch; }
  /// See Controller::resolution.
  [[nodiscard]] double resolution() const { return resolution_; }

 private:
  template <class Rule>
  Plan accepted(const Attempt& attempt, const Rule& rule);
  [[nodiscard]] const StepRule& choose_step_rule(const Controller& controller) const;
  [[nodiscard]] double limit(double share) const;
  [[nodiscard]] double target(const Aim& aim) const;
  [[nodiscard]] StepReport report(const Attempt& attempt, int next_order) const;
  [[nodiscard]] StepReport report(const Attempt& attempt, int next_order, const Aim& aim) const;

  FilterRule filter_rule_;
  ClassicStepRule classic_rule_;
  const StepRule& step_rule_;
  const OrderRule& order_rule_;
  double set_point_;
  bool filters_order_;
  double anticipation_;
  double caution_;
  double resolution_;
  double strictness_;
  Memory& memory_;
  // These are used only between the attempts at one step.
  double rejected_error_ = 0;
  int vain_retries_ = 0;        // Successive retries that have not lowered the error.
  bool may_be_a_jump_ = false;  // An error was above the tolerance, or an earlier step suspect.
};

}  // namespace smoothdae::control
