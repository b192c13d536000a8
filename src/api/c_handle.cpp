// The C interface: handles, statuses and the statement of the problem.
#include "api/c_handle.hpp"

#include <array>
#include <exception>
#include <new>
#include <utility>

#include "api/validation.hpp"

struct smoothdae_matrix {
  smoothdae::MatrixView view;
  std::optional<std::pair<std::size_t, std::size_t>> misplaced{};
};

namespace smoothdae::api {
namespace {

constexpr std::array<std::pair<Status, smoothdae_status>, 14> statuses = {{
    {Status::ok, SMOOTHDAE_OK},
    {Status::stop_time, SMOOTHDAE_STOP_TIME},
    {Status::invalid_input, SMOOTHDAE_INVALID_INPUT},
    {Status::too_many_steps, SMOOTHDAE_TOO_MANY_STEPS},
    {Status::too_much_accuracy, SMOOTHDAE_TOO_MUCH_ACCURACY},
    {Status::bad_weight, SMOOTHDAE_BAD_WEIGHT},
    {Status::step_too_small, SMOOTHDAE_STEP_TOO_SMALL},
    {Status::error_test_failed, SMOOTHDAE_ERROR_TEST_FAILED},
    {Status::newton_failed, SMOOTHDAE_NEWTON_FAILED},
    {Status::singular_matrix, SMOOTHDAE_SINGULAR_MATRIX},
    {Status::non_finite, SMOOTHDAE_NON_FINITE},
    {Status::refused, SMOOTHDAE_REFUSED},
    {Status::stopped, SMOOTHDAE_STOPPED},
    {Status::controller_failed, SMOOTHDAE_CONTROLLER_FAILED},
}};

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
Jacobian wrap(smoothdae_jacobian_fn* jacobian, void* data) {
  return [=](double t, ConstVector y, ConstVector yp, ConstVector p, double cj, MatrixView a) {
    smoothdae_matrix matrix{a};
    const int answer = jacobian(t, y.data(), yp.data(), p.data(), cj, &matrix, data);
    if (matrix.misplaced) {
      throw InvalidInput("the Jacobian set entry (" + std::to_string(matrix.misplaced->first) +
                         ", " + std::to_string(matrix.misplaced->second) +
                         "), which lies outside the matrix or its band");
    }
    return evaluation_of(answer);
  };
}

smoothdae_status record(smoothdae_solver& solver, smoothdae_status status,
                        const char* message) noexcept {
  try {
    solver.message = message;
  } catch (const std::bad_alloc&) {
    solver.message.clear();
  }
  return status;
}

template <class Change>
smoothdae_status change_problem(smoothdae_solver* solver, Change change) {
  return guarded(solver, [&](smoothdae_solver& handle) {
    change(handle);
    handle.problem_changed = true;
    return Status::ok;
  });
}

}  // namespace

smoothdae_status c_status(Status status) {
  for (const auto& [ours, theirs] : statuses) {
    if (ours == status) {
      return theirs;
    }
  }
  return SMOOTHDAE_INVALID_INPUT;
}

smoothdae_status c_status_of_exception(smoothdae_solver& solver) noexcept {
  try {
    throw;
  } catch (const InvalidInput& error) {
    return record(solver, SMOOTHDAE_INVALID_INPUT, error.what());
  } catch (const std::bad_alloc&) {
    return record(solver, SMOOTHDAE_OUT_OF_MEMORY, "out of memory");
  } catch (const std::length_error&) {
    return record(solver, SMOOTHDAE_OUT_OF_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return record(solver, SMOOTHDAE_STOPPED, error.what());
  } catch (...) {
    return record(solver, SMOOTHDAE_STOPPED, "a callback threw an exception");
  }
}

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

smoothdae_solver* smoothdae_copy(const smoothdae_solver* solver) {
  try {
    return solver != nullptr ? new smoothdae_solver(*solver) : nullptr;
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void smoothdae_destroy(smoothdae_solver* solver) {
  delete solver;
}

smoothdae_status smoothdae_set_parameters(smoothdae_solver* solver, size_t count, const double* p) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    handle.problem.parameters = api::copy_of(p, count, "p");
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

const char* smoothdae_message(const smoothdae_solver* solver) {
  return solver != nullptr ? solver->message.c_str() : "the solver is NULL";
}

const char* smoothdae_status_name(smoothdae_status status) {
  for (const auto& [ours, theirs] : api::statuses) {
    if (theirs == status) {
      return to_string(ours).data();
    }
  }
  return status == SMOOTHDAE_OUT_OF_MEMORY ? "out_of_memory" : "unknown";
}
