#include "api/extension_checks.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/vectors.hpp"
#include "problem/events.hpp"

namespace smoothdae::api {
namespace {

Complaint check_entries(const std::string& field, std::vector<Entry> entries, std::size_t size,
                        std::string_view things) {
  std::ranges::sort(entries, {}, &Entry::index);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const auto [index, value] = entries[i];
    const auto names = [&, index = index] {
      return field + " names index " + std::to_string(index);
    };
    if (index >= size) {
      return names() + ", but the problem has " + std::to_string(size) + " " + std::string(things);
    }
    if (i > 0 && index == entries[i - 1].index) {
      return names() + " twice";
    }
    if (!std::isfinite(value)) {
      return names() + " with the value " + text(value) + ", which must be finite";
    }
  }
  return std::nullopt;
}

Complaint check_event_actions(const Events& events) {
  if (events.derivative && !events.values) {
    return "events has a derivative, but no functions";
  }
  for (std::size_t i = 0; i < events.jumps.size(); ++i) {
    if (events.jumps[i].derivative && !events.jumps[i].values) {
      return entry("events.jumps", i) + " has a derivative, but no values";
    }
  }
  for (const std::size_t function : events.terminal_functions) {
    if (function >= events.crossings.size()) {
      return "events.terminal_functions holds " + std::to_string(function) + ", but there are " +
             std::to_string(events.crossings.size()) + " event functions";
    }
  }
  return events.jumps.empty() ? std::nullopt
                              : check_length("events.jumps", events.jumps.size(),
                                             events.crossings.size(), "event functions");
}

Complaint check_timed_jumps(const Problem& problem) {
  for (std::size_t i = 0; i < problem.jumps.size(); ++i) {
    const TimedJump& timed = problem.jumps[i];
    if (!timed.jump.values) {
      return entry("jumps", i) +
             " has no values: a time at which only the equations jump is a breakpoint";
    }
    if (timed.lag && *timed.lag >= problem.parameters.size()) {
      return entry("jumps", i) + ".lag is " + std::to_string(*timed.lag) + ", but there are " +
             std::to_string(problem.parameters.size()) + " parameters";
    }
  }
  return check_times_of_jumps(problem, problem.parameters);
}

bool is_usable(std::span<const double> values, std::size_t size, bool may_be_empty) {
  return (values.size() == size || (may_be_empty && values.empty())) && all_finite(values);
}

// The names are put together only for a complaint, so that a restart allocates nothing.
Complaint check_sensitivity(std::size_t k, const Sensitivity& sensitivity, const Problem& problem) {
  const auto field = [k](const char* name) { return entry("sensitivities", k) + "." + name; };
  const std::size_t size = problem.y0.size();
  if (!std::isfinite(sensitivity.t)) {
    return require_finite(field("t"), sensitivity.t);
  }
  if (!is_usable(sensitivity.y, size, false)) {
    return check_vector(field("y"), sensitivity.y, size);
  }
  if (!is_usable(sensitivity.yp, size, true)) {
    return check_vector(field("yp"), sensitivity.yp, size);
  }
  if (!is_usable(sensitivity.quadratures, problem.quadratures.count, true)) {
    return check_vector(field("quadratures"), sensitivity.quadratures, problem.quadratures.count,
                        "quadratures");
  }
  return std::nullopt;
}

}  // namespace

Complaint check_functions(const std::string& field, const Functions& functions) {
  if (static_cast<bool>(functions.values) != (functions.count > 0)) {
    return field + " needs both its values and their count";
  }
  if ((functions.derivative || functions.pullback) && !functions.values) {
    return field + " has a derivative, but no values";
  }
  return check_count(field + ".count", functions.count);
}

Complaint check_extension(const Problem& problem) {
  for (std::size_t k = 0; k < problem.sensitivities.size(); ++k) {
    if (Complaint complaint = check_direction(entry("sensitivities", k), problem.sensitivities[k],
                                              problem.y0.size(), problem.parameters.size())) {
      return complaint;
    }
  }
  if (problem.derivative && problem.explicit_form) {
    return "explicit_form is set, so derivative would not be used: set explicit_form.derivative";
  }
  if (problem.pullback && problem.explicit_form) {
    return "explicit_form is set, so pullback would not be used: set explicit_form.pullback";
  }
  return first_of({check_functions("quadratures", problem.quadratures),
                   check_functions("derived", problem.derived), check_event_actions(problem.events),
                   check_timed_jumps(problem)});
}

Complaint check_times_of_jumps(const Problem& problem, std::span<const double> parameters) {
  for (std::size_t i = 0; i < problem.jumps.size(); ++i) {
    if (const double t = problem::time_of(problem.jumps[i], parameters); !std::isfinite(t)) {
      return require_finite("the time of " + entry("jumps", i), t);
    }
  }
  return std::nullopt;
}

Complaint check_direction(std::string_view field, const Direction& direction, std::size_t size,
                          std::size_t parameter_count) {
  const std::string name(field);
  const double scale = direction.scale.value_or(1);
  return first_of({
      check_entries(name + ".parameters", direction.parameters, parameter_count, "parameters"),
      check_entries(name + ".y0", direction.y0, size, "unknowns"),
      check_entries(name + ".yp0", direction.yp0, size, "unknowns"),
      require_finite(name + ".t0", direction.t0),
      require(scale > 0 && std::isnormal(scale), name + ".scale", scale, "positive and finite"),
  });
}

Complaint check_sensitivity_options(const SensitivityOptions& options) {
  return first_of({
      check_enumerator("sensitivities.corrector", options.corrector, {},
                       SensitivityCorrector::simultaneous),
      check_enumerator("sensitivities.formula", options.formula, {}, DifferenceFormula::forward),
      check_enumerator("sensitivities.increment", options.increment, {}, Increment::bounded),
      require(options.difference_factor >= 1e-10 && options.difference_factor <= 0.1,
              "sensitivities.difference_factor", options.difference_factor, "from 1e-10 to 0.1"),
  });
}

Complaint check_extension(const Options& options, const Problem& problem) {
  const auto check = [&](std::string_view field, const std::optional<Tolerance>& tolerance) {
    return tolerance ? check_tolerance(field, *tolerance, problem.quadratures.count, "quadratures")
                     : std::nullopt;
  };
  return first_of({check("quadratures.rtol", options.quadratures.rtol),
                   check("quadratures.atol", options.quadratures.atol)});
}

Complaint check_extension(const State& state, const Problem& problem) {
  const std::size_t count = state.sensitivities.size();
  if (count != 0 && count != problem.sensitivities.size()) {
    return check_length("sensitivities", count, problem.sensitivities.size(), "directions");
  }
  for (std::size_t k = 0; k < count; ++k) {
    if (Complaint complaint = check_sensitivity(k, state.sensitivities[k], problem)) {
      return complaint;
    }
  }
  return state.quadratures.empty() ? std::nullopt
                                   : check_vector("quadratures", state.quadratures,
                                                  problem.quadratures.count, "quadratures");
}

}  // namespace smoothdae::api
