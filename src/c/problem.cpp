// The C interface: the statement of the problem.
#include <cmath>
#include <optional>
#include <utility>

#include "api/validation.hpp"
#include "c/callbacks.hpp"
#include "c/handle.hpp"

namespace smoothdae::api {
namespace {

// Checks an array of integer codes and converts them to enumerators. NULL stands for all zeros.
template <class Code>
std::vector<Code> codes_of(const int* codes, std::size_t count, int lowest, int highest,
                           const char* name) {
  std::vector<Code> result(checked_count(count, name));
  for (std::size_t i = 0; codes != nullptr && i < count; ++i) {
    if (codes[i] < lowest || codes[i] > highest) {
      throw InvalidInput(std::string(name) + "[" + std::to_string(i) + "] is " +
                         std::to_string(codes[i]) + ", but must be from " + std::to_string(lowest) +
                         " to " + std::to_string(highest));
    }
    result[i] = static_cast<Code>(codes[i]);
  }
  return result;
}

}  // namespace
}  // namespace smoothdae::api

namespace api = smoothdae::api;
using smoothdae::Krylov;

smoothdae_solver* smoothdae_create(size_t size, smoothdae_residual_fn* residual, void* data) {
  if (size == 0 || residual == nullptr) {
    return nullptr;
  }
  return api::new_handle([=]() -> smoothdae_solver {
    return {.size = size, .data = data, .problem = {.residual = api::wrap(residual, data)}};
  });
}

smoothdae_solver* smoothdae_create_explicit(size_t size, smoothdae_explicit_fn* f, void* data) {
  if (size == 0 || f == nullptr) {
    return nullptr;
  }
  return api::new_handle([=]() -> smoothdae_solver {
    const auto wrapped = api::wrap<decltype(smoothdae::ExplicitForm::f)>(f, data);
    return {.size = size, .data = data, .problem = {.explicit_form = {{.f = wrapped}}}};
  });
}

smoothdae_status smoothdae_set_parameters(smoothdae_solver* solver, size_t count, const double* p) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    const auto values = api::c_array(p, count, "p");
    std::vector<double>& parameters = handle.problem.parameters;
    handle.can_restart = handle.can_restart && count == parameters.size();
    parameters.assign(values.begin(), values.end());
    handle.problem_changed = true;
    return smoothdae::Status::ok;
  });
}

smoothdae_status smoothdae_set_jacobian(smoothdae_solver* solver, smoothdae_jacobian_fn* jacobian) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    handle.problem.jacobian = api::wrap(jacobian, handle.data);
  });
}

smoothdae_status smoothdae_set_band(smoothdae_solver* solver, size_t lower, size_t upper) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    api::refuse(api::check_band({lower, upper}, handle.size));
    handle.problem.band = {lower, upper};
  });
}

smoothdae_status smoothdae_set_sparse(smoothdae_solver* solver, size_t count, const size_t* rows,
                                      const size_t* columns) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    const auto row_of = api::c_array(rows, count, "rows");
    const auto column_of = api::c_array(columns, count, "columns");
    smoothdae::Sparse sparse{std::vector<smoothdae::Position>(count)};
    for (std::size_t k = 0; k < count; ++k) {
      sparse.pattern[k] = {row_of[k], column_of[k]};
    }
    api::refuse(api::check_sparse(sparse, handle.size));
    handle.problem.sparse = std::move(sparse);
  });
}

smoothdae_status smoothdae_set_mass(smoothdae_solver* solver, size_t count, const size_t* rows,
                                    const size_t* columns, const double* values) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    const auto row_of = api::c_array(rows, count, "rows");
    const auto column_of = api::c_array(columns, count, "columns");
    const auto value_of = api::c_array(values, count, "values");
    std::vector<smoothdae::MassEntry> mass(count);
    for (std::size_t k = 0; k < count; ++k) {
      mass[k] = {row_of[k], column_of[k], value_of[k]};
    }
    api::refuse(api::check_mass(mass, handle.size, std::nullopt));
    api::explicit_form_of(handle).mass = std::move(mass);
  });
}

smoothdae_status smoothdae_set_explicit_jacobian(smoothdae_solver* solver,
                                                 smoothdae_explicit_jacobian_fn* jacobian) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    api::explicit_form_of(handle).jacobian = api::wrap(jacobian, handle.data);
  });
}

smoothdae_status smoothdae_set_indices(smoothdae_solver* solver, const int* indices) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    handle.problem.indices =
        api::codes_of<int>(indices, indices != nullptr ? handle.size : 0, 1, 3, "indices");
  });
}

smoothdae_status smoothdae_set_krylov(smoothdae_solver* solver, smoothdae_set_up_fn* set_up,
                                      smoothdae_precondition_fn* precondition,
                                      smoothdae_multiply_fn* multiply) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    handle.problem.krylov =
        Krylov{.set_up = api::wrap<decltype(Krylov::set_up)>(set_up, handle.data),
               .precondition = api::wrap<decltype(Krylov::precondition)>(precondition, handle.data),
               .multiply = api::wrap<decltype(Krylov::multiply)>(multiply, handle.data)};
  });
}

smoothdae_status smoothdae_set_gmres(smoothdae_solver* solver, size_t dimension,
                                     size_t orthogonalized, int restarts, double tolerance) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    Krylov krylov = api::krylov_of(handle);
    krylov.dimension = dimension;
    krylov.orthogonalized = dimension > 0 ? std::optional(orthogonalized) : std::nullopt;
    krylov.restarts = restarts;
    krylov.tolerance = tolerance;
    api::refuse(api::check_krylov(krylov));
    handle.problem.krylov = std::move(krylov);
  });
}

smoothdae_status smoothdae_set_events(smoothdae_solver* solver, size_t count,
                                      smoothdae_values_fn* values, const int* crossings) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    smoothdae::Events events;
    if (count > 0) {
      events.values = api::wrap(api::not_null(values, "values"), handle.data);
      events.crossings = api::codes_of<smoothdae::Crossing>(crossings, count, -1, 1, "crossings");
    }
    handle.problem.events = std::move(events);
    handle.derivatives.events = nullptr;
    handle.derivatives.jumps.clear();
  });
}

smoothdae_status smoothdae_set_initialization(smoothdae_solver* solver, const int* unknowns,
                                              const int* signs, const int* differentiated,
                                              double time_scale) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    if (time_scale != 0 && !std::isnormal(time_scale)) {
      throw api::InvalidInput("time_scale is " + smoothdae::text(time_scale) +
                              ", but must be finite, and 0 or a normal number");
    }
    smoothdae::Initialization initialization{
        .unknowns = api::codes_of<smoothdae::Unknown>(
            unknowns, unknowns != nullptr ? handle.size : 0, 0, 2, "unknowns"),
        .signs = api::codes_of<smoothdae::Sign>(signs, handle.size, -2, 2, "signs"),
        .time_scale = time_scale != 0 ? time_scale : smoothdae::Initialization().time_scale};
    const auto flags = api::codes_of<int>(differentiated, handle.size, 0, 1, "differentiated");
    for (std::size_t row = 0; row < flags.size(); ++row) {
      if (flags[row] == 1) {
        initialization.differentiated_equations.push_back(row);
      }
    }
    handle.problem.initialization = std::move(initialization);
  });
}
