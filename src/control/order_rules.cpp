#include "control/order_rules.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::control {
namespace {

// The term with which that of the present order is compared when deciding to lower the order. It is
// the larger of two, so that a zero crossing of one derivative does not decide.
double lower_term(const Attempt& attempt) {
  const int k = attempt.order;
  return std::max(attempt.taylor_term(k - 1), attempt.taylor_term(std::max(k - 2, 1)));
}

// The Taylor terms have stopped falling: the formula is near its stability limit, or the solution
// is not smooth enough for it. Order 2 has only one term below it, so on the evidence of a single
// step DASPK wants a factor 2.
bool terms_stopped_falling(const Attempt& attempt) {
  const int k = attempt.order;
  return k > 1 && (k == 2 ? 2 : 1) * lower_term(attempt) <= attempt.taylor_term(k);
}

// After a third rejection the history is useless, as after a discontinuity, so order 1 follows.
int order_of_retry(const Attempt& attempt) {
  if (attempt.rejections > 2) {
    return 1;
  }
  return terms_stopped_falling(attempt) ? attempt.order - 1 : attempt.order;
}

// A drop to order 1 may go below order - 2, the lowest that has an estimate.
double error_at(const Attempt& attempt, int order) {
  return attempt.error(std::max(order, attempt.order - 2));
}

// Brenan, Campbell and Petzold, chapter 5.
class ClassicOrderRule final : public OrderRule {
 public:
  constexpr explicit ClassicOrderRule(bool waits_for_equal_steps)
      : waits_for_equal_steps_(waits_for_equal_steps) {}

  OrderDecision accepted(const Attempt& attempt, OrderMemory& memory) const override {
    const int k = attempt.order;
    const bool steady = attempt.ratio.value == 1 && k == attempt.last_order;
    memory.steady_steps = steady ? std::min(memory.steady_steps + 1, k + 2) : 1;

    const bool lower = terms_stopped_falling(attempt);
    memory.settled = memory.settled || lower || !attempt.may_raise();
    if (!memory.settled) {
      return {.order = k + 1, .starting_up = true};
    }
    if (lower) {
      return {.order = k - 1};
    }
    const bool waiting = waits_for_equal_steps_ && memory.steady_steps < k + 2;
    return {.order = waiting || !attempt.knows_higher ? k : best_neighbour(attempt)};
  }

  int rejected(const Attempt& attempt, OrderMemory& memory) const override {
    memory.settled = true;
    return order_of_retry(attempt);
  }

  void failed(OrderMemory& memory) const override { memory.settled = true; }

  [[nodiscard]] Aim aim(const Attempt& attempt, int order) const override {
    return {error_at(attempt, order)};
  }

 private:
  static int best_neighbour(const Attempt& attempt) {
    const int k = attempt.order;
    const double present = attempt.taylor_term(k);
    const double higher = attempt.taylor_term(k + 1);
    if (k == 1) {
      return higher < present / 2 ? 2 : 1;
    }
    if (attempt.taylor_term(k - 1) <= std::min(present, higher)) {
      return k - 1;
    }
    return higher < present ? k + 1 : k;
  }

  bool waits_for_equal_steps_;
};

// A running mean that reaches back about `steps` steps.
void smooth(double& mean, double sample, double steps) {
  mean += (sample - mean) * (1 / steps);
}

// Orders 3 to 5 are not A-stable. An oscillation of frequency w that is damped at the rate w / 50
// grows under them once h w exceeds 0.47, 0.59 and 0.81, and then holds the error on the set point
// long after it should have died. Each of its Taylor terms is about h w times the one before, and
// those two apart are in phase. So this is positive if order k is near or past that limit.
double instability(const Attempt& attempt, int k) {
  static constexpr std::array<double, 3> safe_falls = {0.4, 0.5, 0.6};
  const double fall = safe_falls[static_cast<std::size_t>(k - 3)];
  return advantage(fall * fall * attempt.taylor_term(k - 2), attempt.taylor_term(k));
}

// The estimate dips wherever the derivative behind it changes sign, and a step that grew into the
// dip would be rejected beyond it. The derivative below is largest just there. So take the root
// mean square of the Taylor term and of the one below, scaled by the rate at which the terms fall.
// That changes nothing where they fall geometrically, and gives the amplitude of an oscillation.
double error_without_dips(const Attempt& attempt, int k) {
  const auto squared_term = [&](int j) { return attempt.taylor_term(j) * attempt.taylor_term(j); };
  const double term = squared_term(k);
  const double below = squared_term(k - 1);
  const double upper_pair = term + below;
  const double lower_pair = below + squared_term(k - 2);
  const double fall = upper_pair < lower_pair ? upper_pair / lower_pair : 1;
  return std::sqrt((term + fall * below) * (0.5 / ((k + 1) * (k + 1))));
}

// Slowly falling terms are harmless in a solution whose time scale, and so step, keeps changing.
// At a step that has stood still for long they mean an oscillation. DASPK often escapes from that
// by doubling its step across the unstable range; a filter would stay at its edge for good.
void watch_for_a_stall(const Attempt& attempt, OrderMemory& memory) {
  constexpr double patience = 30;            // The steps that the means reach back.
  constexpr double clear_instability = 0.1;  // The terms fall a tenth more slowly than is safe.
  constexpr double steady_drift = 0.002;     // The step changes by 6 % in that many steps.
  if (attempt.order >= 3) {
    smooth(memory.stall_signal, instability(attempt, attempt.order), patience);
  }
  smooth(memory.step_drift, attempt.ratio.logarithm, patience);
  const bool stalled =
      memory.stall_signal > clear_instability && std::abs(memory.step_drift) < steady_drift;
  memory.oscillates = memory.oscillates || stalled;
}

// A bias towards lower orders once an oscillation has stalled the step. The oscillation must decay,
// not merely stop growing. The bias against a higher order is larger, as that lengthens the step.
constexpr double wariness = 0.3;
constexpr double wariness_of_raising = 1.5 * wariness;

double case_for_lower(const Attempt& attempt, bool oscillates) {
  const int k = attempt.order;
  const double by_accuracy = advantage(lower_term(attempt), attempt.taylor_term(k));
  return oscillates && k >= 3 ? std::max(by_accuracy, instability(attempt, k) + wariness)
                              : by_accuracy;
}

double case_for_higher(const Attempt& attempt, bool oscillates) {
  const int k = attempt.order;
  const double by_accuracy = advantage(attempt.taylor_term(k + 1), attempt.taylor_term(k));
  return oscillates && k >= 2
             ? std::min(by_accuracy, -instability(attempt, k + 1) - wariness_of_raising)
             : by_accuracy;
}

int change_to(int order, OrderMemory& memory, double lower_signal = 0) {
  memory.raise_signal = 0;
  memory.lower_signal = lower_signal;
  return order;
}

constexpr FilteredOrderRule filtered_rule;
constexpr ClassicOrderRule classic_rule(true);
constexpr ClassicOrderRule unfiltered_rule(false);

}  // namespace

OrderDecision FilteredOrderRule::accepted(const Attempt& attempt, OrderMemory& memory) const {
  constexpr double window = 4;        // In steps, so that a single odd step does not decide.
  constexpr double threshold = 0.15;  // The rival's term must be a quarter smaller.
  const int k = attempt.order;
  watch_for_a_stall(attempt, memory);
  if (k > 1) {
    smooth(memory.lower_signal, case_for_lower(attempt, memory.oscillates), window);
  }
  if (attempt.knows_higher) {
    smooth(memory.raise_signal, case_for_higher(attempt, memory.oscillates), window);
  }
  if (memory.lower_signal > threshold) {
    return {.order = change_to(k - 1, memory)};
  }
  if (attempt.knows_higher && memory.raise_signal > threshold) {
    // The evidence for going back down starts as the same comparison with the opposite sign.
    return {.order = change_to(k + 1, memory, -memory.raise_signal)};
  }
  return {.order = k};
}

int FilteredOrderRule::rejected(const Attempt& attempt, OrderMemory& memory) const {
  const int order = order_of_retry(attempt);
  return order == attempt.order ? order : change_to(order, memory);
}

// Each order below the highest aims at 3/4 of the error of the one above. Low orders take more
// steps and prevail at loose tolerances, so with one aim the global error would not be
// proportional to the tolerance.
Aim FilteredOrderRule::aim(const Attempt& attempt, int order) const {
  static constexpr std::array<double, highest_order> shares = {1, 3.0 / 4, 9.0 / 16, 27.0 / 64,
                                                               81.0 / 256};
  const bool has_terms_below = order >= std::max(3, attempt.order);
  return {has_terms_below ? error_without_dips(attempt, order) : error_at(attempt, order),
          shares[static_cast<std::size_t>(attempt.max_order - order)]};
}

const OrderRule& order_rule(OrderChoice choice) {
  switch (choice) {
    case OrderChoice::classic:
      return classic_rule;
    case OrderChoice::unfiltered:
      return unfiltered_rule;
    case OrderChoice::filtered:
      break;
  }
  return filtered_rule;
}

}  // namespace smoothdae::control
