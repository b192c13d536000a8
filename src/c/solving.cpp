// The C interface: starting, advancing, and reading results.
#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "api/validation.hpp"
#include "c/callbacks.hpp"
#include "c/handle.hpp"
#include "c/state.hpp"

namespace {

using smoothdae::Solver;
using smoothdae::State;
using smoothdae::Status;
using smoothdae::api::is_started;
using smoothdae::api::run_of;
namespace api = smoothdae::api;

Status advance_by(smoothdae_solver& handle, Status (Solver::*advance)(double), double t) {
  Solver& run = run_of(handle);
  const Status status = (run.*advance)(t);
  handle.message = run.message();
  return status;
}

// It reuses the capacity of `copy`, so that a restart allocates nothing.
void copy_in(const double* values, std::size_t size, const char* name, std::vector<double>& copy) {
  const auto array = api::c_array(values, size, name);
  copy.assign(array.begin(), array.end());
}

void make_new_run(smoothdae_solver& handle, std::optional<double> stop_time) {
  smoothdae::Problem problem = api::local_problem(handle);
  problem.t0 = handle.start.t;
  problem.y0 = handle.start.y;
  problem.yp0 = handle.start.yp;
  smoothdae::Options options = handle.options;
  options.stop_time = stop_time;
  Solver run(std::move(problem), std::move(options));
  if (run.status() == Status::invalid_input) {
    throw api::InvalidInput(run.message());
  }
  api::adopt_run(handle, std::move(run));
}

void copy_start(smoothdae_solver& handle, double t, const double* y, const double* yp) {
  handle.start.t = t;
  copy_in(y, handle.size, "y0", handle.start.y);
  const bool slope_left_out = yp == nullptr && handle.problem.explicit_form;
  copy_in(yp, slope_left_out ? 0 : handle.size, "yp0", handle.start.yp);
  handle.start.quadratures.clear();
}

Status start(smoothdae_solver& handle, double t, const double* y, const double* yp,
             std::optional<double> stop_time) {
  copy_start(handle, t, y, yp);
  // Values that a restart refuses are refused by a new run too, and the message of a new run calls
  // them by the names of the C arguments.
  if (!handle.can_restart || handle.run->restart(handle.start, handle.problem.parameters,
                                                 stop_time) == Status::invalid_input) {
    make_new_run(handle, stop_time);
  }
  return api::finish_start(handle, stop_time);
}

// Returns handle.start, completed by the quadratures and sensitivities in the arrays.
const State& extended_start(smoothdae_solver& handle, const smoothdae_state& arrays) {
  const bool carries = !handle.problem.sensitivities.empty() && api::has_sensitivities(arrays);
  State& state = carries ? handle.restart_state : handle.start;
  if (carries) {
    state.t = handle.start.t;
    state.y = handle.start.y;
    state.yp = handle.start.yp;
  }
  state.quadratures.resize(handle.problem.quadratures.count);
  api::load_extension(arrays, state);
  return state;
}

Status restart_from(smoothdae_solver& handle, const smoothdae_state& arrays) {
  copy_start(handle, *api::not_null(arrays.t, "state->t"), api::not_null(arrays.y, "state->y"),
             arrays.yp);
  if (!handle.can_restart) {
    make_new_run(handle, std::nullopt);
  }
  if (handle.run->restart(extended_start(handle, arrays), handle.problem.parameters) ==
      Status::invalid_input) {
    throw api::InvalidInput(handle.run->message());
  }
  return api::finish_start(handle, std::nullopt);
}

// Stores the state at each of the times, and counts in `rows` how many have been reached.
Status solve(smoothdae_solver& handle, std::span<const double> times, const smoothdae_state& arrays,
             std::size_t& rows) {
  const State& state = run_of(handle).state();
  api::refuse(api::check_times(times, state.t, handle.options.stop_time));
  Status outcome = Status::ok;
  for (const double t : times) {
    outcome = advance_by(handle, &Solver::advance_to, t);
    if (outcome != Status::ok && outcome != Status::record_outdated) {
      break;
    }
    api::store(state, arrays, rows++);
  }
  return outcome;
}

// Returns the user's counter, or the spare one if that is NULL, after setting it to zero.
std::size_t& zeroed(std::size_t* reached, std::size_t& spare) {
  return (reached != nullptr ? *reached : spare) = 0;
}

}  // namespace

smoothdae_status smoothdae_start(smoothdae_solver* solver, double t0, const double* y0,
                                 const double* yp0) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    return start(handle, t0, y0, yp0, handle.options.stop_time);
  });
}

smoothdae_status smoothdae_restart(smoothdae_solver* solver, double t, const double* y,
                                   const double* yp) {
  return api::guarded(
      solver, [=](smoothdae_solver& handle) { return start(handle, t, y, yp, std::nullopt); });
}

smoothdae_status smoothdae_restart_all(smoothdae_solver* solver, const smoothdae_state* state) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    return restart_from(handle, *api::not_null(state, "state"));
  });
}

smoothdae_status smoothdae_advance_to(smoothdae_solver* solver, double t) {
  return api::guarded(
      solver, [=](smoothdae_solver& handle) { return advance_by(handle, &Solver::advance_to, t); });
}

smoothdae_status smoothdae_step_towards(smoothdae_solver* solver, double t) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    return advance_by(handle, &Solver::step_towards, t);
  });
}

smoothdae_status smoothdae_solve(smoothdae_solver* solver, size_t count, const double* times,
                                 double* y, size_t* reached) {
  std::size_t spare = 0;
  std::size_t& rows = zeroed(reached, spare);
  return api::guarded(solver, [&](smoothdae_solver& handle) {
    const auto outputs = api::c_array(times, count, "times");
    const smoothdae_state arrays = api::plain_arrays(nullptr, api::not_null(y, "y"), nullptr);
    return solve(handle, outputs, arrays, rows);
  });
}

smoothdae_status smoothdae_solve_all(smoothdae_solver* solver, size_t count, const double* times,
                                     const smoothdae_state* states, size_t* reached) {
  std::size_t spare = 0;
  std::size_t& rows = zeroed(reached, spare);
  return api::guarded(solver, [&](smoothdae_solver& handle) {
    const smoothdae_state& arrays = *api::not_null(states, "states");
    return solve(handle, api::c_array(times, count, "times"), arrays, rows);
  });
}

smoothdae_status smoothdae_get_state(const smoothdae_solver* solver, double* t, double* y,
                                     double* yp) {
  if (!is_started(solver)) {
    return SMOOTHDAE_INVALID_INPUT;
  }
  api::store(solver->run->state(), api::plain_arrays(t, y, yp));
  return SMOOTHDAE_OK;
}

// This does not use the guard, which would clear the message of the last call.
smoothdae_status smoothdae_get_all(smoothdae_solver* solver, const smoothdae_state* state) {
  if (solver == nullptr) {
    return SMOOTHDAE_INVALID_INPUT;
  }
  try {
    const smoothdae_state& arrays = *api::not_null(state, "state");
    api::store(run_of(*solver).state(), arrays);
    return SMOOTHDAE_OK;
  } catch (...) {
    return api::c_status_of_exception(*solver);
  }
}

smoothdae_status smoothdae_interpolate(smoothdae_solver* solver, double t, double* y, double* yp) {
  const smoothdae_state arrays = api::plain_arrays(nullptr, y, yp);
  return smoothdae_interpolate_all(solver, t, &arrays);
}

smoothdae_status smoothdae_interpolate_all(smoothdae_solver* solver, double t,
                                           const smoothdae_state* state) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    const smoothdae_state& arrays = *api::not_null(state, "state");
    const auto found = run_of(handle).interpolate(t);
    if (!found) {
      throw api::InvalidInput("the time " + smoothdae::text(t) + " lies outside the last step");
    }
    api::store(*found, arrays);
    return Status::ok;
  });
}

smoothdae_status smoothdae_get_crossed(const smoothdae_solver* solver, int* crossed) {
  if (!is_started(solver) || crossed == nullptr) {
    return SMOOTHDAE_INVALID_INPUT;
  }
  std::ranges::copy(solver->run->crossed(), crossed);
  return SMOOTHDAE_OK;
}

smoothdae_status smoothdae_get_pattern(smoothdae_solver* solver, size_t room, size_t* rows,
                                       size_t* columns, size_t* count) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    const std::vector<smoothdae::Position> pattern = run_of(handle).pattern();
    const auto row_of = api::c_array(rows, room, "rows");
    const auto column_of = api::c_array(columns, room, "columns");
    *api::not_null(count, "count") = pattern.size();
    for (std::size_t k = 0; k < std::min(room, pattern.size()); ++k) {
      row_of[k] = pattern[k].row;
      column_of[k] = pattern[k].column;
    }
    return Status::ok;
  });
}

int64_t smoothdae_statistics(const smoothdae_solver* solver, smoothdae_counter counter) {
  if (solver == nullptr) {
    return -1;
  }
  const auto counts = solver->run ? solver->run->statistics() : smoothdae::Statistics{};
  // In the order of smoothdae_counter.
  const std::array values = {counts.steps,
                             counts.rejected,
                             counts.failed,
                             counts.residuals,
                             counts.jacobians,
                             counts.factorizations,
                             counts.newton_iterations,
                             counts.difference_residuals,
                             counts.linear_iterations,
                             counts.linear_failures,
                             counts.preconditioner_solves,
                             counts.event_evaluations,
                             counts.sensitivity_evaluations,
                             counts.sensitivity_residuals,
                             counts.sensitivity_linear_iterations,
                             counts.quadrature_evaluations};
  const auto index = static_cast<std::size_t>(counter);
  return index < values.size() ? values[index] : -1;
}

double smoothdae_last_step(const smoothdae_solver* solver) {
  return is_started(solver) ? solver->run->last_step() : 0;
}

int smoothdae_last_order(const smoothdae_solver* solver) {
  return is_started(solver) ? solver->run->last_order() : 0;
}

double smoothdae_replay_error(const smoothdae_solver* solver) {
  return is_started(solver) ? solver->run->replay_error() : 0;
}
