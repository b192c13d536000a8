// The C interface: handles and statuses.
#include "c/handle.hpp"

#include <array>
#include <exception>
#include <limits>
#include <new>
#include <utility>

#include "base/complaints.hpp"

namespace smoothdae::api {
namespace {

constexpr std::array<std::pair<Status, smoothdae_status>, 27> statuses = {{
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
    {Status::event, SMOOTHDAE_EVENT},
    {Status::preconditioner_failed, SMOOTHDAE_PRECONDITIONER_FAILED},
    {Status::linear_solver_failed, SMOOTHDAE_LINEAR_SOLVER_FAILED},
    {Status::inconsistent_start, SMOOTHDAE_INCONSISTENT_START},
    {Status::record_outdated, SMOOTHDAE_RECORD_OUTDATED},
    {Status::cancelled, SMOOTHDAE_CANCELLED},
    {Status::stalled, SMOOTHDAE_STALLED},
    {Status::storage_failed, SMOOTHDAE_STORAGE_FAILED},
    {Status::not_repeatable, SMOOTHDAE_NOT_REPEATABLE},
    {Status::out_of_memory, SMOOTHDAE_OUT_OF_MEMORY},
    {Status::not_differentiable, SMOOTHDAE_NOT_DIFFERENTIABLE},
    {Status::plateau, SMOOTHDAE_PLATEAU},
    {Status::too_many_iterations, SMOOTHDAE_TOO_MANY_ITERATIONS},
}};

}  // namespace

smoothdae_status c_status(Status status) {
  for (const auto& [ours, theirs] : statuses) {
    if (ours == status) {
      return theirs;
    }
  }
  return SMOOTHDAE_INVALID_INPUT;
}

Solver& run_of(smoothdae_solver& handle) {
  if (!handle.run) {
    throw InvalidInput("the solver has not been started: call smoothdae_start()");
  }
  if (handle.problem_changed) {
    throw InvalidInput("the problem has changed: call smoothdae_start() again");
  }
  return *handle.run;
}

void adopt_run(smoothdae_solver& handle, Solver run) {
  handle.restart_state = handle.problem.sensitivities.empty() ? State{} : run.state();
  handle.start.quadratures.reserve(handle.problem.quadratures.count);
  handle.run = std::move(run);
}

Status finish_start(smoothdae_solver& handle, std::optional<double> stop_time) {
  handle.problem.t0 = handle.start.t;
  handle.problem.y0 = handle.start.y;
  handle.problem.yp0 = handle.start.yp;
  handle.options.stop_time = stop_time;
  handle.problem_changed = false;
  handle.can_restart = true;
  handle.message = handle.run->message();
  return handle.run->status();
}

ExplicitForm& explicit_form_of(smoothdae_solver& handle) {
  if (!handle.problem.explicit_form) {
    throw InvalidInput(
        "the problem has no explicit form: make it with smoothdae_create_explicit()");
  }
  return *handle.problem.explicit_form;
}

Krylov& krylov_of(smoothdae_solver& handle) {
  if (!handle.problem.krylov) {
    throw InvalidInput("there is no Krylov method to set: call smoothdae_set_krylov() first");
  }
  return *handle.problem.krylov;
}

void refuse(const std::optional<std::string>& complaint) {
  if (complaint) {
    throw InvalidInput(*complaint);
  }
}

std::size_t checked_count(std::size_t count, const char* of_what) {
  if (count > std::numeric_limits<int>::max()) {
    refuse(check_count(std::string("the number of ") + of_what, count));
  }
  return count;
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

smoothdae_solver* smoothdae_copy(const smoothdae_solver* solver) {
  return solver != nullptr ? api::new_handle([=] { return *solver; }) : nullptr;
}

void smoothdae_destroy(smoothdae_solver* solver) {
  delete solver;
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
  return "unknown";
}
