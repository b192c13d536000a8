#include "api/validation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <string_view>
#include <variant>

#include "api/extension_checks.hpp"
#include "control/order_rules.hpp"
#include "control/step_rules.hpp"
#include "linear/klu.hpp"
#include "solver/consistent_start.hpp"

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
  });
}

Complaint check_indices(std::string_view field, std::span<const std::size_t> indices,
                        std::size_t size) {
  for (const std::size_t index : indices) {
    if (index >= size) {
      return std::string(field) + " holds " + std::to_string(index) + ", but the indices end at " +
             std::to_string(size - 1);
    }
  }
  return std::nullopt;
}

template <class Enumeration>
Complaint check_enumerators(std::string_view field, const std::vector<Enumeration>& values,
                            Enumeration first, Enumeration last) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] < first || values[i] > last) {
      return check_enumerator(entry(field, i), values[i], first, last);
    }
  }
  return std::nullopt;
}

// An infinite one may stand for a time that never comes, or a bound that is not there.
Complaint check_parameters(std::span<const double> parameters) {
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (std::isnan(parameters[i])) {
      return require(false, entry("parameters", i), parameters[i], "a number");
    }
  }
  return std::nullopt;
}

Complaint check_signs(const std::optional<Initialization>& wish, std::span<const double> y) {
  for (std::size_t i = 0; wish && i < std::min(wish->signs.size(), y.size()); ++i) {
    if (!solver::has_sign(y[i], wish->signs[i])) {
      return require(false, entry("y0", i), y[i], "of the sign in initialization.signs");
    }
  }
  return std::nullopt;
}

Complaint check_initialization(const std::optional<Initialization>& wish,
                               std::span<const double> y) {
  if (!wish) {
    return std::nullopt;
  }
  std::vector<std::size_t> rows = wish->differentiated_equations;
  std::ranges::sort(rows);
  if (std::ranges::adjacent_find(rows) != rows.end()) {
    return "initialization.differentiated_equations names an equation twice";
  }
  const auto length = [&](const auto& list) { return list.empty() ? y.size() : list.size(); };
  return first_of({
      check_length("initialization.unknowns", length(wish->unknowns), y.size()),
      check_length("initialization.signs", length(wish->signs), y.size()),
      check_enumerators("initialization.unknowns", wish->unknowns, {}, Unknown::both),
      check_enumerators("initialization.signs", wish->signs, Sign::negative, Sign::positive),
      check_indices("initialization.differentiated_equations", rows, y.size()),
      require(std::isnormal(wish->time_scale), "initialization.time_scale", wish->time_scale,
              "finite and not 0"),
  });
}

Complaint check_variable_indices(std::span<const int> indices, std::size_t size) {
  for (std::size_t i = 0; i < indices.size(); ++i) {
    if (indices[i] < 1 || indices[i] > 3) {
      return require(false, entry("indices", i), indices[i], "1, 2 or 3");
    }
  }
  return indices.empty() ? std::nullopt : check_length("indices", indices.size(), size);
}

Complaint check_names(std::string_view field, std::span<const std::string> names,
                      std::size_t size) {
  return names.empty() ? std::nullopt : check_length(field, names.size(), size);
}

Complaint check_replay(const std::optional<Record>& record) {
  if (record && record->steps() == 0) {
    return "replay is an empty record: set record for the run that is to be repeated";
  }
  return std::nullopt;
}

// An explicit form can do without.
Complaint check_slope(std::string_view field, std::span<const double> yp, const Problem& problem) {
  return yp.empty() && problem.explicit_form ? std::nullopt
                                             : check_vector(field, yp, problem.y0.size());
}

std::string misplaced(std::string_view field, std::size_t index, Position position,
                      std::string_view region) {
  return entry(field, index) + " is at (" + std::to_string(position.row) + ", " +
         std::to_string(position.column) + "), outside the " + std::string(region);
}

std::string matrix_of(std::size_t size) {
  return "matrix, whose indices end at " + std::to_string(size - 1);
}

Complaint check_equations(const Problem& problem) {
  const auto& form = problem.explicit_form;
  if (!form) {
    return problem.residual ? Complaint() : "residual is not set";
  }
  if (problem.residual || problem.jacobian) {
    return "explicit_form is set, so residual and jacobian would not be used: give one or the "
           "other";
  }
  return form->f ? Complaint() : "explicit_form.f is not set";
}

Complaint check_sparse_choices(const Problem& problem) {
  if (!problem.sparse) {
    return std::nullopt;
  }
  if (problem.band || problem.krylov) {
    return std::string("sparse and ") + (problem.band ? "band" : "krylov") +
           " are both set: give one or the other";
  }
  if (has_jacobian(problem) && problem.sparse->pattern.empty()) {
    return "sparse.pattern is empty, but a Jacobian needs it: list the entries that it sets";
  }
  return check_sparse(*problem.sparse, problem.y0.size());
}

Complaint check_choices(const Problem& problem) {
  if (problem.krylov && (has_jacobian(problem) || problem.band)) {
    return "krylov is set, so jacobian and band would not be used: give one or the other";
  }
  if (has_high_index(problem) && problem.krylov && !problem.krylov->precondition) {
    return "indices exceed 1, so krylov needs a preconditioner: without one GMRES would overlook "
           "the constraints";
  }
  if (static_cast<bool>(problem.events.functions) == problem.events.crossings.empty()) {
    return "events needs both its functions and one entry of crossings for each";
  }
  return problem.krylov ? check_krylov(*problem.krylov) : std::nullopt;
}

}  // namespace

bool has_high_index(const Problem& problem) {
  return std::ranges::any_of(problem.indices, [](int index) { return index > 1; });
}

bool has_jacobian(const Problem& problem) {
  return problem.jacobian || (problem.explicit_form && problem.explicit_form->jacobian);
}

Complaint check_problem(const Problem& problem) {
  const std::size_t size = problem.y0.size();
  if (Complaint complaint = check_equations(problem)) {
    return complaint;
  }
  if (size == 0) {
    return "y0 is empty, but a problem needs at least one unknown";
  }
  // LAPACK counts in int, and a band's column can be three times the size.
  constexpr std::size_t largest = std::numeric_limits<int>::max() / 3;
  return first_of({
      require(size <= largest, "the size of y0", static_cast<double>(size),
              "at most " + std::to_string(largest)),
      require_finite("t0", problem.t0),
      check_vector("y0", problem.y0, size),
      check_slope("yp0", problem.yp0, problem),
      check_band(problem.band.value_or(Band{}), size),
      check_sparse_choices(problem),
      check_choices(problem),
      problem.explicit_form ? check_mass(problem.explicit_form->mass, size, problem.band)
                            : std::nullopt,
      check_parameters(problem.parameters),
      check_initialization(problem.initialization, problem.y0),
      check_signs(problem.initialization, problem.y0),
      check_enumerators("events.crossings", problem.events.crossings, Crossing::falling,
                        Crossing::rising),
      check_variable_indices(problem.indices, size),
      check_vector("breakpoints", problem.breakpoints, problem.breakpoints.size()),
      check_names("names.variables", problem.names.variables, size),
      check_names("names.equations", problem.names.equations, size),
      check_extension(problem),
  });
}

Complaint check_band(const Band& band, std::size_t size) {
  const std::string rule = "below the number of unknowns, " + std::to_string(size);
  return first_of({
      require(band.lower < size, "band.lower", static_cast<double>(band.lower), rule),
      require(band.upper < size, "band.upper", static_cast<double>(band.upper), rule),
  });
}

Complaint check_sparse(const Sparse& sparse, std::size_t size) {
  if (linear::klu_maker() == nullptr) {
    return "sparse is set, but this library was built without KLU: install SuiteSparse and build "
           "it again, or give a band or krylov";
  }
  for (std::size_t k = 0; k < sparse.pattern.size(); ++k) {
    if (const Position position = sparse.pattern[k];
        std::max(position.row, position.column) >= size) {
      return misplaced("sparse.pattern", k, position, matrix_of(size));
    }
  }
  return std::nullopt;
}

Complaint check_mass(std::span<const MassEntry> mass, std::size_t size,
                     const std::optional<Band>& band) {
  constexpr std::string_view field = "explicit_form.mass";
  for (std::size_t k = 0; k < mass.size(); ++k) {
    const auto& [row, column, value] = mass[k];
    if (std::max(row, column) >= size) {
      return misplaced(field, k, {row, column}, matrix_of(size));
    }
    if (band && (row > column + band->lower || column > row + band->upper)) {
      return misplaced(field, k, {row, column}, "band");
    }
    if (!std::isfinite(value)) {
      return require_finite(entry(field, k), value);
    }
  }
  return std::nullopt;
}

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

Complaint check_krylov(const Krylov& krylov) {
  if (krylov.dimension == 0 && !krylov.precondition) {
    return "krylov.dimension is 0, so krylov.precondition must be set to solve the system";
  }
  return first_of({
      require(krylov.orthogonalised != 0U, "krylov.orthogonalised", 0, "positive"),
      require(krylov.restarts >= 0, "krylov.restarts", krylov.restarts, "at least 0"),
      require(krylov.tolerance > 0 && krylov.tolerance < 1, "krylov.tolerance", krylov.tolerance,
              "above 0 and below 1"),
  });
}

Complaint check_restart(const State& state, const Problem& problem,
                        std::span<const double> parameters) {
  return first_of({
      require_finite("t", state.t),
      check_vector("y", state.y, problem.y0.size()),
      check_slope("yp", state.yp, problem),
      require(parameters.size() == problem.parameters.size(), "the number of parameters",
              static_cast<double>(parameters.size()), std::to_string(problem.parameters.size())),
      check_parameters(parameters),
      check_signs(problem.initialization, state.y),
      check_extension(state, problem),
  });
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
