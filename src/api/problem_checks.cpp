// The checks of a problem, and of a state to restart from.
#include "api/validation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string_view>

#include "api/extension_checks.hpp"
#include "linear/klu.hpp"
#include "problem/settings.hpp"
#include "start/search.hpp"

namespace smoothdae::api {
namespace {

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
    if (!start::has_sign(y[i], wish->signs[i])) {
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
  if (problem::has_jacobian(problem) && problem.sparse->pattern.empty()) {
    return "sparse.pattern is empty, but a Jacobian needs it: list the entries that it sets";
  }
  return check_sparse(*problem.sparse, problem.y0.size());
}

Complaint check_choices(const Problem& problem) {
  if (problem.ranks && !problem.krylov) {
    return "ranks is set, but no matrix spans them: set krylov, by hand or from a PetscSolver";
  }
  if (problem.krylov && (problem::has_jacobian(problem) || problem.band)) {
    return "krylov is set, so jacobian and band would not be used: give one or the other";
  }
  if (problem::has_high_index(problem) && problem.krylov && !problem.krylov->precondition) {
    return "indices exceed 1, so krylov needs a preconditioner: without one GMRES would overlook "
           "the constraints";
  }
  if (static_cast<bool>(problem.events.values) == problem.events.crossings.empty()) {
    return "events needs both its values and one entry of crossings for each";
  }
  return problem.krylov ? check_krylov(*problem.krylov) : std::nullopt;
}

}  // namespace

Complaint check_problem(const Problem& problem, RankGroup ranks) {
  const std::size_t size = problem.y0.size();
  if (problem.ranks && ranks.is_alone()) {
    return "ranks is set, but only solve() and a Solver take a problem whose state is shared";
  }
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
      check_names("names.variables", problem.names.variables, ranks.total(size)),
      check_names("names.equations", problem.names.equations, ranks.total(size)),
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

Complaint check_krylov(const Krylov& krylov) {
  if (krylov.dimension == 0 && !krylov.precondition) {
    return "krylov.dimension is 0, so krylov.precondition must be set to solve the system";
  }
  return first_of({
      require(krylov.orthogonalized != 0U, "krylov.orthogonalized", 0, "positive"),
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
      parameters.size() == problem.parameters.size() ? check_times_of_jumps(problem, parameters)
                                                     : std::nullopt,
      check_signs(problem.initialization, state.y),
      check_extension(state, problem),
  });
}

}  // namespace smoothdae::api
