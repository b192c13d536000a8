// The rules that choose the order of the next step.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <limits>

#include "smoothdae/controller.hpp"

namespace smoothdae::control {

/// BDF formulas above order 5 have too small a stability region to be of use.
inline constexpr int highest_order = 5;

/// The ratio of two step sizes. Several rules need its logarithm, so that is computed once.
struct StepRatio {
  StepRatio(double ratio) : value(ratio), logarithm(std::log(ratio)) {}

  double value;
  double logarithm;
};

/// One attempt at a step, as the controller sees it.
struct Attempt {
  int order = 1;
  int last_order = 0;   ///< The order of the last accepted step; 0 before the first.
  double step = 0;      ///< The magnitude of the step.
  StepRatio ratio = 1;  ///< This step over the last accepted one; 1 on the first.
  int rejections = 0;   ///< Error-test failures in this step, this attempt's included.
  int max_order = highest_order;
  bool knows_higher = false;  ///< There is an estimate for order + 1 too.
  /// errors[k] is the local error at order k if all steps had this size. It is filled for those of
  /// order - 2, order - 1 and order that are positive.
  std::array<double, highest_order + 1> errors{};
  double step_error = 0;         ///< A bound on this step's own error, on the actual grid.
  bool is_the_shortest = false;  ///< The step cannot be made much shorter.
  double noise = 0;        ///< The size of correction at which Newton's iteration stalled, or 0.
  double unconverged = 0;  ///< The last correction if the iterations ran out, or 0.

  [[nodiscard]] bool may_raise() const { return order < max_order; }
  [[nodiscard]] double error(int k) const { return errors[static_cast<std::size_t>(k)]; }
  /// The norm of h^(k+1) y^(k+1). Where the order suits the step, these fall as k grows.
  [[nodiscard]] double taylor_term(int k) const { return (k + 1) * error(k); }
};

/// From -1 to 1, positive if the rival's term is the smaller. It is tanh(log(present / rival) / 2),
/// which bounds the weight that any one step has in a mean.
inline double advantage(double rival, double present) {
  return (present - rival) / (present + rival + std::numeric_limits<double>::min());
}

/// What the order rules remember. It is zero at the start of a run.
struct OrderMemory {
  double raise_signal = 0;  ///< Filtered evidence for the next higher order.
  double lower_signal = 0;  ///< Filtered evidence for the next lower order.
  double stall_signal = 0;  ///< Filtered evidence that stability, not accuracy, limits the step.
  double step_drift = 0;    ///< The filtered logarithm of the step ratio.
  bool oscillates = false;  ///< A weakly damped oscillation has stalled the step.
  int steady_steps = 0;     ///< Successive steps of one size and order.
  bool settled = false;     ///< DASPK's start-up is over.
};

struct OrderDecision {
  int order = 1;
  /// DASPK's start-up, which doubles the step without asking the step rule.
  bool starting_up = false;
};

/// The error that the step rule is to act on, and the target for it.
struct Aim {
  double error = 0;
  double share = 1;  ///< The target, as a fraction of the controller's set point.
};

class OrderRule {
 public:
  virtual OrderDecision accepted(const Attempt& attempt, OrderMemory& memory) const = 0;
  /// After an error-test failure: the order of the retry.
  virtual int rejected(const Attempt& attempt, OrderMemory& memory) const = 0;
  /// After an attempt that gave no estimates. The retry keeps the order.
  virtual void failed(OrderMemory& memory) const = 0;
  /// The aim for a next attempt at that order.
  [[nodiscard]] virtual Aim aim(const Attempt& attempt, int order) const = 0;

 protected:
  ~OrderRule() = default;
};

/// Makes DASPK's comparisons at every step, and acts on their running mean, so that one odd step
/// does not change the order. The idea is Soderlind and Wang's, J. Comput. Appl. Math. 185 (2006).
class FilteredOrderRule final : public OrderRule {
 public:
  OrderDecision accepted(const Attempt& attempt, OrderMemory& memory) const override;
  int rejected(const Attempt& attempt, OrderMemory& memory) const override;
  void failed(OrderMemory& /*memory*/) const override {}
  [[nodiscard]] Aim aim(const Attempt& attempt, int order) const override;
};

const OrderRule& order_rule(OrderChoice choice);

}  // namespace smoothdae::control
