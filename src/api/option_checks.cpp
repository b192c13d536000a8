// The checks of options, and of output times.
#include <algorithm>
#include <cmath>
#include <memory>
#include <variant>

#include "api/extension_checks.hpp"
#include "api/validation.hpp"
#include "control/order_rules.hpp"
#include "control/step_rules.hpp"

namespace smoothdae::api {
namespace {

Complaint check_some_tolerance_is_positive(const Options& options) {
  const auto positive = [](double value) { return value > 0; };
  if (std::ranges::any_of(options.rtol.values(), positive) ||
      std::ranges::any_of(options.atol.values(), positive)) {
    return std::nullopt;
  }
  return "rtol and atol are both 0, but one must be positive";
}

Complaint check_step_rule(const Controller& controller) {
  const auto* own = std::get_if<std::shared_ptr<const StepRule>>(&controller.steps);
  if (own != nullptr && *own == nullptr) {
    return "controller.steps is a null pointer";
  }
  const auto* filter = std::get_if<Filter>(&controller.steps);
  if (filter != nullptr && !control::is_stable(*filter)) {
    const auto& [beta, alpha] = *filter;
    return "controller.steps is the filter with beta = (" + text(beta[0]) + ", " + text(beta[1]) +
           ", " + text(beta[2]) + ") and alpha = (" + text(alpha[0]) + ", " + text(alpha[1]) +
           "), which is unstable: its closed-loop poles must lie inside the unit circle";
  }
  return std::nullopt;
}

Complaint check_controller(const Controller& controller) {
  return first_of({
      check_step_rule(controller),
      check_enumerator("controller.order", controller.order, {}, OrderChoice::unfiltered),
      check_enumerator("controller.newton", controller.newton, {}, NewtonMode::classic),
      require(controller.set_point > 0 && controller.set_point < 1, "controller.set_point",
              controller.set_point, "above 0 and below 1"),
      require(controller.newton_tolerance > 0 && controller.newton_tolerance <= 1,
              "controller.newton_tolerance", controller.newton_tolerance, "above 0 and at most 1"),
      require(controller.limiter > 0, "controller.limiter", controller.limiter, "positive"),
      require(controller.anticipation >= 0 && controller.anticipation <= 4,
              "controller.anticipation", controller.anticipation, "from 0 to 4"),
      require(controller.caution > 0 && controller.caution <= 1, "controller.caution",
              controller.caution, "above 0 and at most 1"),
      require(controller.proportionality >= 0 && controller.proportionality <= 1,
              "controller.proportionality", controller.proportionality, "from 0 to 1"),
      require(controller.resolution >= 1e-4, "controller.resolution", controller.resolution,
              "at least 0.0001"),
  });
}

Complaint check_replay(const std::optional<Record>& record) {
  if (record && record->steps() == 0) {
    return "replay is an empty record: set record for the run that is to be repeated";
  }
  return std::nullopt;
}

}  // namespace

Complaint check_options(const Options& options, std::size_t size) {
  const double first_step = options.first_step.value_or(1);
  return first_of({
      check_tolerance("rtol", options.rtol, size),
      check_tolerance("atol", options.atol, size),
      check_some_tolerance_is_positive(options),
      check_controller(options.controller),
      check_stop_time(options.stop_time),
      require(first_step > 0 && std::isfinite(first_step), "first_step", first_step,
              "positive and finite, in either direction"),
      require(options.max_step > 0, "max_step", options.max_step, "positive, in either direction"),
      require(options.max_order >= 1 && options.max_order <= control::highest_order, "max_order",
              options.max_order, "from 1 to 5"),
      require(options.max_steps > 0, "max_steps", static_cast<double>(options.max_steps),
              "positive"),
      check_indices("excluded_from_error_test", options.excluded_from_error_test, size),
      check_indices("non_negative", options.non_negative, size),
      check_replay(options.replay),
      check_sensitivity_options(options.sensitivities),
  });
}

Complaint check_stop_time(std::optional<double> stop_time) {
  return require_finite("stop_time", stop_time.value_or(0));
}

Complaint check_times(std::span<const double> times, double t0, std::optional<double> stop_time) {
  if (times.empty()) {
    return "times is empty, but at least one output time is needed";
  }
  if (auto complaint = check_vector("times", times, times.size())) {
    return complaint;
  }
  const double direction = times.back() < t0 ? -1 : 1;
  double before = t0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (direction * (times[i] - before) < 0) {
      return require(false, entry("times", i), times[i],
                     "in order on the way from t0 = " + text(t0) + " to " + text(times.back()));
    }
    before = times[i];
  }
  const double stop = stop_time.value_or(times.back());
  if (times.back() == t0 || direction * (stop - times.back()) >= 0) {
    return std::nullopt;
  }
  return require(false, "stop_time", stop,
                 "no nearer than the last output time, " + text(times.back()));
}

}  // namespace smoothdae::api
