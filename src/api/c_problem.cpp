// The C interface: the statement of the problem.
#include <cmath>
#include <new>
#include <optional>
#include <utility>

#include "api/c_handle.hpp"
#include "api/validation.hpp"

struct smoothdae_matrix {
  smoothdae::MatrixView view;
  std::optional<smoothdae::Position> misplaced{};
};

namespace smoothdae::api {
namespace {

Evaluation evaluation_of(int answer) {
  if (answer == 0) {
    return Evaluation::ok;
  }
  return answer > 0 ? Evaluation::refuse : Evaluation::stop;
}

Residual wrap(smoothdae_residual_fn* residual, void* data) {
  return [=](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    return evaluation_of(residual(t, y.data(), yp.data(), p.data(), r.data(), data));
  };
}

// A misplaced entry cannot throw through the user's C frames, so it waits until they have returned.
Evaluation evaluation_of(int answer, const smoothdae_matrix& matrix) {
  if (matrix.misplaced) {
    throw InvalidInput("the Jacobian set entry (" + std::to_string(matrix.misplaced->row) + ", " +
                       std::to_string(matrix.misplaced->column) + "), which lies outside " +
                       (matrix.view.is_sparse() ? "its pattern" : "the matrix or its band"));
  }
  return evaluation_of(answer);
}

Jacobian wrap(smoothdae_jacobian_fn* jacobian, void* data) {
  return [=](double t, ConstVector y, ConstVector yp, ConstVector p, double cj, MatrixView a) {
    smoothdae_matrix matrix{a};
    return evaluation_of(jacobian(t, y.data(), yp.data(), p.data(), cj, &matrix, data), matrix);
  };
}

ExplicitCallback<Vector> wrap(smoothdae_explicit_fn* function, void* data) {
  return [=](double t, ConstVector y, ConstVector p, Vector f) {
    return evaluation_of(function(t, y.data(), p.data(), f.data(), data));
  };
}

ExplicitCallback<MatrixView> wrap(smoothdae_explicit_jacobian_fn* jacobian, void* data) {
  return [=](double t, ConstVector y, ConstVector p, MatrixView a) {
    smoothdae_matrix matrix{a};
    return evaluation_of(jacobian(t, y.data(), p.data(), &matrix, data), matrix);
  };
}

Krylov wrap(smoothdae_set_up_fn* set_up, smoothdae_precondition_fn* precondition,
            smoothdae_multiply_fn* multiply, void* data) {
  Krylov krylov;
  if (set_up != nullptr) {
    krylov.set_up = [=](double t, ConstVector y, ConstVector yp, ConstVector p, double cj) {
      return evaluation_of(set_up(t, y.data(), yp.data(), p.data(), cj, data));
    };
  }
  if (precondition != nullptr) {
    krylov.precondition = [=](double t, ConstVector y, ConstVector yp, ConstVector p, double cj,
                              Vector b) {
      return evaluation_of(precondition(t, y.data(), yp.data(), p.data(), cj, b.data(), data));
    };
  }
  if (multiply != nullptr) {
    krylov.multiply = [=](double t, ConstVector y, ConstVector yp, ConstVector p, double cj,
                          ConstVector v, Vector av) {
      return evaluation_of(
          multiply(t, y.data(), yp.data(), p.data(), cj, v.data(), av.data(), data));
    };
  }
  return krylov;
}

// An array of codes, which may be NULL for all zeros, as values of an enumeration.
template <class Code>
std::vector<Code> codes_of(const int* codes, std::size_t count, int lowest, int highest,
                           const char* name) {
  std::vector<Code> result(count);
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

ExplicitForm& explicit_form_of(smoothdae_solver& handle) {
  if (!handle.problem.explicit_form) {
    throw InvalidInput(
        "the problem has no explicit form: make it with smoothdae_create_explicit()");
  }
  return *handle.problem.explicit_form;
}

template <class Change>
smoothdae_status change_problem(smoothdae_solver* solver, Change change) {
  return guarded(solver, [&](smoothdae_solver& handle) {
    change(handle);
    handle.problem_changed = true;
    handle.can_restart = false;
    return Status::ok;
  });
}

}  // namespace
}  // namespace smoothdae::api

namespace api = smoothdae::api;

smoothdae_solver* smoothdae_create(size_t size, smoothdae_residual_fn* residual, void* data) {
  if (size == 0 || residual == nullptr) {
    return nullptr;
  }
  try {
    return new smoothdae_solver{
        .size = size, .data = data, .problem = {.residual = api::wrap(residual, data)}};
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

smoothdae_solver* smoothdae_create_explicit(size_t size, smoothdae_explicit_fn* f, void* data) {
  if (size == 0 || f == nullptr) {
    return nullptr;
  }
  try {
    return new smoothdae_solver{
        .size = size, .data = data, .problem = {.explicit_form = {{.f = api::wrap(f, data)}}}};
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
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
    handle.problem.jacobian =
        jacobian != nullptr ? api::wrap(jacobian, handle.data) : smoothdae::Jacobian();
  });
}

smoothdae_status smoothdae_set_band(smoothdae_solver* solver, size_t lower, size_t upper) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    if (const auto complaint = api::check_band({lower, upper}, handle.size)) {
      throw api::InvalidInput(*complaint);
    }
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
    if (const auto complaint = api::check_sparse(sparse, handle.size)) {
      throw api::InvalidInput(*complaint);
    }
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
    if (const auto complaint = api::check_mass(mass, handle.size, std::nullopt)) {
      throw api::InvalidInput(*complaint);
    }
    api::explicit_form_of(handle).mass = std::move(mass);
  });
}

smoothdae_status smoothdae_set_explicit_jacobian(smoothdae_solver* solver,
                                                 smoothdae_explicit_jacobian_fn* jacobian) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    api::explicit_form_of(handle).jacobian =
        jacobian != nullptr ? api::wrap(jacobian, handle.data)
                            : smoothdae::ExplicitCallback<smoothdae::MatrixView>();
  });
}

smoothdae_status smoothdae_set_indices(smoothdae_solver* solver, const int* indices) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    handle.problem.indices =
        api::codes_of<int>(indices, indices != nullptr ? handle.size : 0, 1, 3, "indices");
  });
}

smoothdae_status smoothdae_matrix_set(smoothdae_matrix* a, size_t i, size_t j, double value) {
  if (a == nullptr) {
    return SMOOTHDAE_INVALID_INPUT;
  }
  if (!a->view.holds(i, j)) {
    a->misplaced = {i, j};
    return SMOOTHDAE_INVALID_INPUT;
  }
  a->view(i, j) = value;
  return SMOOTHDAE_OK;
}

smoothdae_status smoothdae_set_krylov(smoothdae_solver* solver, smoothdae_set_up_fn* set_up,
                                      smoothdae_precondition_fn* precondition,
                                      smoothdae_multiply_fn* multiply) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    handle.problem.krylov = api::wrap(set_up, precondition, multiply, handle.data);
  });
}

smoothdae_status smoothdae_set_gmres(smoothdae_solver* solver, size_t dimension,
                                     size_t orthogonalised, int restarts, double tolerance) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    if (!handle.problem.krylov) {
      throw api::InvalidInput(
          "there is no Krylov method to set: call smoothdae_set_krylov() first");
    }
    smoothdae::Krylov krylov = *handle.problem.krylov;
    krylov.dimension = dimension;
    krylov.orthogonalised = dimension > 0 ? std::optional(orthogonalised) : std::nullopt;
    krylov.restarts = restarts;
    krylov.tolerance = tolerance;
    if (const auto complaint = api::check_krylov(krylov)) {
      throw api::InvalidInput(*complaint);
    }
    handle.problem.krylov = std::move(krylov);
  });
}

smoothdae_status smoothdae_set_events(smoothdae_solver* solver, size_t count,
                                      smoothdae_events_fn* functions, const int* crossings) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    smoothdae::Events events;
    if (count > 0) {
      events.functions = api::wrap(api::not_null(functions, "functions"), handle.data);
      events.crossings = api::codes_of<smoothdae::Crossing>(crossings, count, -1, 1, "crossings");
    }
    handle.problem.events = std::move(events);
  });
}

smoothdae_status smoothdae_set_initialization(smoothdae_solver* solver, const int* unknowns,
                                              const int* signs, const int* differentiated,
                                              double time_scale) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    if (!std::isnormal(time_scale)) {
      throw api::InvalidInput("time_scale is " + api::text(time_scale) +
                              ", but must be finite and not 0");
    }
    smoothdae::Initialization wish{
        .unknowns = api::codes_of<smoothdae::Unknown>(unknowns, handle.size, 0, 2, "unknowns"),
        .signs = api::codes_of<smoothdae::Sign>(signs, handle.size, -2, 2, "signs"),
        .time_scale = time_scale};
    const auto flags = api::codes_of<int>(differentiated, handle.size, 0, 1, "differentiated");
    for (std::size_t row = 0; row < flags.size(); ++row) {
      if (flags[row] == 1) {
        wish.differentiated_equations.push_back(row);
      }
    }
    handle.problem.initialization = std::move(wish);
  });
}
