// The C interface: directions, derivatives, quadratures, derived quantities and jumps.
#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "api/extension_checks.hpp"
#include "c/callbacks.hpp"
#include "c/handle.hpp"

namespace smoothdae::api {
namespace {

// Checks and copies a list of indices into `size` things. NULL stands for 0, ..., count - 1.
std::vector<std::size_t> indices_of(const std::size_t* indices, std::size_t count, std::size_t size,
                                    const std::string& name, const char* things) {
  const std::string limit = ", but the problem has " + std::to_string(size) + " " + things;
  if (count > size) {
    throw InvalidInput(name + " has " + std::to_string(count) + " entries" + limit);
  }
  std::vector<std::size_t> list(count);
  for (std::size_t k = 0; k < count; ++k) {
    list[k] = indices != nullptr ? indices[k] : k;
    if (list[k] >= size) {
      throw InvalidInput(
          entry(name, k).append(" is ").append(std::to_string(list[k])).append(limit));
    }
  }
  return list;
}

std::vector<Entry> entries_of(const smoothdae_entries& given, std::size_t size,
                              const std::string& name, const char* things) {
  const auto indices = indices_of(given.indices, given.count, size, name + ".indices", things);
  const auto values = c_array(given.values, given.count, (name + ".values").c_str());
  std::vector<Entry> entries(given.count);
  for (std::size_t k = 0; k < entries.size(); ++k) {
    entries[k] = {indices[k], values[k]};
  }
  return entries;
}

Direction direction_of(const smoothdae_direction& given, const std::string& name,
                       const smoothdae_solver& handle) {
  const std::size_t parameter_count = handle.problem.parameters.size();
  Direction direction{.parameters = entries_of(given.parameters, parameter_count,
                                               name + ".parameters", "parameters"),
                      .y0 = entries_of(given.y0, handle.size, name + ".y0", "unknowns"),
                      .yp0 = entries_of(given.yp0, handle.size, name + ".yp0", "unknowns"),
                      .t0 = given.t0,
                      .scale = given.scale == 0 ? std::nullopt : std::optional(given.scale)};
  refuse(check_direction(name, direction, handle.size, parameter_count));
  return direction;
}

Functions functions_of(std::size_t count, smoothdae_values_fn* values, const char* name,
                       void* data) {
  refuse(check_count("count", count));
  return count == 0 ? Functions{} : Functions{count, wrap(not_null(values, name), data)};
}

// A tolerance for each quadrature no longer fits once their number has changed.
void reset_if_vector(std::optional<Tolerance>& tolerance) {
  if (tolerance && tolerance->values().size() > 1) {
    tolerance.reset();
  }
}

void require_events(const smoothdae_solver& handle) {
  if (handle.problem.events.crossings.empty()) {
    throw InvalidInput("the problem has no events: call smoothdae_set_events() first");
  }
}

void require_event_function(const smoothdae_solver& handle, std::size_t function) {
  require_events(handle);
  const std::size_t count = handle.problem.events.crossings.size();
  if (function >= count) {
    throw InvalidInput("function is " + std::to_string(function) + ", but the problem has " +
                       std::to_string(count) + " event functions");
  }
}

void check_jump(const smoothdae_solver& handle, std::size_t function, bool has_values,
                bool has_derivative) {
  require_event_function(handle, function);
  if (has_derivative && !has_values) {
    throw InvalidInput("jump is NULL, but has a derivative");
  }
}

}  // namespace
}  // namespace smoothdae::api

namespace api = smoothdae::api;
using smoothdae::Direction;

smoothdae_status smoothdae_set_sensitivities(smoothdae_solver* solver, size_t p_count,
                                             const size_t* p_indices, size_t y0_count,
                                             const size_t* y0_indices) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    const std::size_t parameter_count = handle.problem.parameters.size();
    std::vector<Direction> directions;
    for (const auto i :
         api::indices_of(p_indices, p_count, parameter_count, "p_indices", "parameters")) {
      directions.push_back(Direction::parameter(i));
    }
    for (const auto i :
         api::indices_of(y0_indices, y0_count, handle.size, "y0_indices", "unknowns")) {
      directions.push_back(Direction::initial_value(i));
    }
    handle.problem.sensitivities = std::move(directions);
  });
}

smoothdae_status smoothdae_set_directions(smoothdae_solver* solver, size_t count,
                                          const smoothdae_direction* directions) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    const auto given = api::c_array(directions, count, "directions");
    std::vector<Direction> checked(count);
    for (std::size_t k = 0; k < count; ++k) {
      checked[k] = api::direction_of(given[k], smoothdae::entry("directions", k), handle);
    }
    handle.problem.sensitivities = std::move(checked);
  });
}

smoothdae_status smoothdae_set_derivative(smoothdae_solver* solver,
                                          smoothdae_derivative_fn* derivative) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    if (derivative != nullptr && handle.problem.explicit_form) {
      throw api::InvalidInput(
          "the problem has an explicit form: call smoothdae_set_explicit_derivative()");
    }
    handle.derivatives.residual = derivative;
  });
}

smoothdae_status smoothdae_set_explicit_derivative(smoothdae_solver* solver,
                                                   smoothdae_explicit_derivative_fn* derivative) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    api::explicit_form_of(handle);
    handle.derivatives.explicit_form = derivative;
  });
}

smoothdae_status smoothdae_set_quadratures(smoothdae_solver* solver, size_t count,
                                           smoothdae_values_fn* integrands,
                                           smoothdae_derivative_fn* derivative) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    smoothdae::Functions functions =
        api::functions_of(count, integrands, "integrands", handle.data);
    if (count != handle.problem.quadratures.count) {
      api::reset_if_vector(handle.options.quadratures.rtol);
      api::reset_if_vector(handle.options.quadratures.atol);
    }
    handle.problem.quadratures = std::move(functions);
    handle.derivatives.quadratures = count > 0 ? derivative : nullptr;
  });
}

smoothdae_status smoothdae_set_derived(smoothdae_solver* solver, size_t count,
                                       smoothdae_values_fn* values,
                                       smoothdae_derivative_fn* derivative) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    handle.problem.derived = api::functions_of(count, values, "values", handle.data);
    handle.derivatives.derived = count > 0 ? derivative : nullptr;
  });
}

smoothdae_status smoothdae_set_events_derivative(smoothdae_solver* solver,
                                                 smoothdae_derivative_fn* derivative) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    api::require_events(handle);
    handle.derivatives.events = derivative;
  });
}

smoothdae_status smoothdae_set_terminal(smoothdae_solver* solver, int terminal) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    api::require_events(handle);
    handle.problem.events.terminal = terminal != 0;
  });
}

smoothdae_status smoothdae_set_terminal_function(smoothdae_solver* solver, size_t function,
                                                 int terminal) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    api::require_event_function(handle, function);
    std::vector<std::size_t>& functions = handle.problem.events.terminal_functions;
    std::erase(functions, function);
    if (terminal != 0) {
      functions.push_back(function);
    }
  });
}

smoothdae_status smoothdae_set_timed_jumps(smoothdae_solver* solver, size_t count,
                                           const smoothdae_timed_jump* jumps) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    const std::span<const smoothdae_timed_jump> given = api::c_array(jumps, count, "jumps");
    for (std::size_t i = 0; i < count; ++i) {
      const std::string field = smoothdae::entry("jumps", i);
      api::refuse(smoothdae::require_finite(field + ".t", given[i].t));
      api::not_null(given[i].jump, (field + ".jump").c_str());
    }
    handle.derivatives.timed_jumps.assign(given.begin(), given.end());
  });
}

smoothdae_status smoothdae_set_jump(smoothdae_solver* solver, size_t function,
                                    smoothdae_values_fn* jump,
                                    smoothdae_derivative_fn* derivative) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    api::check_jump(handle, function, jump != nullptr, derivative != nullptr);
    std::vector<smoothdae::Jump>& jumps = handle.problem.events.jumps;
    jumps.resize(handle.problem.events.crossings.size());
    handle.derivatives.jumps.resize(jumps.size());
    jumps[function] =
        jump != nullptr ? smoothdae::Jump{api::wrap(jump, handle.data)} : smoothdae::Jump{};
    handle.derivatives.jumps[function] = derivative;
    if (std::ranges::none_of(jumps,
                             [](const auto& each) { return static_cast<bool>(each.values); })) {
      jumps.clear();
      handle.derivatives.jumps.clear();
    }
  });
}
