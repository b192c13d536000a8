#include "control/step_rules.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace smoothdae {
namespace {

// The cut to make when there is no error model to go by.
constexpr double blind_cut = 0.25;

// The logarithm of the ratio that would put the error on the set point if r = phi h^k held.
// The floor keeps it finite where the method is exact, and is added so as to leave no corner.
double control_error(const StepReport& report) {
  constexpr double floor = 1e-10;
  return std::log(report.error * (1 / report.set_point) + floor) * (-1.0 / (report.order + 1));
}

}  // namespace

double StepRule::rejected(const StepReport& report, StepMemory& /*memory*/) const {
  if (report.rejections > 1) {
    return blind_cut;
  }
  // The error test failed, so the error exceeded 1 whatever the estimate for the next order says.
  StepReport failure = report;
  failure.error = std::max(report.error, 1.0);
  return std::max(std::exp(control_error(failure)), blind_cut);
}

double StepRule::failed(const StepReport& /*report*/, StepMemory& /*memory*/) const {
  return blind_cut;
}

namespace control {
namespace {

// A filter's memory. Control errors are stored already divided by k, so they keep their meaning
// when the order changes.
enum Slot : std::size_t { primed, last_error, older_error, last_log_ratio, trend };

// The limiter keeps the step from growing as far as a vanishing error asks. If the whole control
// error were remembered, a negative coefficient could later undo more growth than took place.
constexpr double largest_remembered = 4;

// DASPK's r = (2 est + 1e-4)^(-1/k), its factor 2 being a set point of 1/2.
double classic_ratio(const StepReport& report) {
  return std::pow(report.error / report.set_point + 1e-4, -1.0 / (report.order + 1));
}

// Nearly all arguments are small. There Gregory's series is exact to round-off after eight terms,
// and several times as fast as the library.
double arctangent(double x) {
  if (!(std::abs(x) < 0.1)) {
    return std::atan(x);
  }
  const double x2 = x * x;
  const double x4 = x2 * x2;
  const double head = (1 - x2 * (1.0 / 3)) + x4 * (1.0 / 5 - x2 * (1.0 / 7));
  const double tail = (1.0 / 9 - x2 * (1.0 / 11)) + x4 * (1.0 / 13 - x2 * (1.0 / 15));
  return x * (head + x4 * x4 * tail);
}

}  // namespace

double limit_ratio(double ratio, double kappa) {
  return std::isinf(kappa) ? ratio : 1 + kappa * arctangent((ratio - 1) * (1 / kappa));
}

bool is_stable(const Filter& filter) {
  // The poles are the roots of (q - 1)(q^2 + alpha0 q + alpha1) + beta0 q^2 + beta1 q + beta2,
  // written here as q^3 + c2 q^2 + c1 q + c0. The two conditions are Jury's.
  const double c2 = filter.alpha[0] - 1 + filter.beta[0];
  const double c1 = filter.alpha[1] - filter.alpha[0] + filter.beta[1];
  const double c0 = filter.beta[2] - filter.alpha[1];
  return std::abs(c0 + c2) < 1 + c1 && std::abs(c1 - c0 * c2) < 1 - c0 * c0;
}

double FilterRule::accepted(const StepReport& report, StepMemory& memory) const {
  return accepted(report, std::log(report.ratio), memory);
}

double FilterRule::accepted(const StepReport& report, double log_ratio, StepMemory& memory) const {
  const double error = control_error(report);
  if (memory[primed] == 0) {
    // With no past, act as if this error had always been seen, at a constant step.
    memory[primed] = 1;
    memory[last_error] = error;
    memory[older_error] = error;
    log_ratio = 0;
  }
  const auto& [beta, alpha] = filter_;
  const double moving_average =
      beta[0] * error + beta[1] * memory[last_error] + beta[2] * memory[older_error];
  const double autoregression = alpha[0] * log_ratio + alpha[1] * memory[last_log_ratio];
  // log h + error is the logarithm of the step that would meet the set point. Its trend does not
  // depend on the steps taken, so adding it moves no pole; and taken over two steps it is blind to
  // an alternating error.
  const double remembered = std::min(error, largest_remembered);
  const double error_change = remembered - std::min(memory[older_error], largest_remembered);
  const double change = (error_change + log_ratio + memory[last_log_ratio]) / 2;
  constexpr double smoothing = 2.0 / 3;
  memory[trend] += smoothing * (change - memory[trend]);
  // A growing trend counts a quarter: lagging costs a little work, but overshooting a rejection.
  const double lead = anticipation_ * (memory[trend] < 0 ? memory[trend] : memory[trend] / 4);

  memory[older_error] = memory[last_error];
  memory[last_error] = remembered;
  memory[last_log_ratio] = log_ratio;
  return limit_ratio(std::exp(moving_average - autoregression + lead), limiter_);
}

// A failure shows that the past no longer describes the problem, so the filter forgets it.
double FilterRule::rejected(const StepReport& report, StepMemory& memory) const {
  memory = {};
  return StepRule::rejected(report, memory);
}

double FilterRule::failed(const StepReport& report, StepMemory& memory) const {
  memory = {};
  return StepRule::failed(report, memory);
}

double ClassicStepRule::accepted(const StepReport& report, StepMemory& /*memory*/) const {
  const double ratio = classic_ratio(report);
  if (ratio >= 2) {
    return 2;
  }
  return ratio > 1 ? 1 : std::clamp(ratio, 0.5, 0.9);
}

double ClassicStepRule::rejected(const StepReport& report, StepMemory& /*memory*/) const {
  if (report.rejections > 1) {
    return blind_cut;
  }
  return std::clamp(0.9 * classic_ratio(report), blind_cut, 0.9);
}

}  // namespace control
}  // namespace smoothdae
