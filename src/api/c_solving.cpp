// The C interface: starting, advancing, and reading results.
#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "api/c_handle.hpp"
#include "api/validation.hpp"

namespace {

using smoothdae::Solver;
using smoothdae::State;
using smoothdae::Status;
using smoothdae::api::run_of;
namespace api = smoothdae::api;

Status move_on(smoothdae_solver& handle, Status (Solver::*advance)(double), double t) {
  Solver& run = run_of(handle);
  const Status status = (run.*advance)(t);
  handle.message = run.message();
  return status;
}

void copy_out(const State& state, double* y, double* yp) {
  if (y != nullptr) {
    std::ranges::copy(state.y, y);
  }
  if (yp != nullptr) {
    std::ranges::copy(state.yp, yp);
  }
}

bool is_started(const smoothdae_solver* solver) {
  return solver != nullptr && solver->run;
}

void copy_in(const double* values, std::size_t size, const char* name, std::vector<double>& copy) {
  const auto array = api::c_array(values, size, name);
  copy.assign(array.begin(), array.end());
}

void make_new_run(smoothdae_solver& handle, std::optional<double> stop_time) {
  smoothdae::Problem problem = handle.problem;
  problem.t0 = handle.start.t;
  problem.y0 = handle.start.y;
  problem.yp0 = handle.start.yp;
  smoothdae::Options options = handle.options;
  options.stop_time = stop_time;
  Solver run(std::move(problem), std::move(options));
  if (run.status() == Status::invalid_input) {
    throw api::InvalidInput(run.message());
  }
  handle.run = std::move(run);
}

Status start(smoothdae_solver& handle, double t, const double* y, const double* yp,
             std::optional<double> stop_time) {
  handle.start.t = t;
  copy_in(y, handle.size, "y0", handle.start.y);
  const bool slope_left_out = yp == nullptr && handle.problem.explicit_form;
  copy_in(yp, slope_left_out ? 0 : handle.size, "yp0", handle.start.yp);
  // If a restart is refused, so is a new run, and that names the fields as C's arguments do.
  if (!handle.can_restart || handle.run->restart(handle.start, handle.problem.parameters,
                                                 stop_time) == Status::invalid_input) {
    make_new_run(handle, stop_time);
  }
  handle.problem.t0 = t;
  handle.problem.y0 = handle.start.y;
  handle.problem.yp0 = handle.start.yp;
  handle.options.stop_time = stop_time;
  handle.problem_changed = false;
  handle.can_restart = true;
  handle.message = handle.run->message();
  return handle.run->status();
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

smoothdae_status smoothdae_advance_to(smoothdae_solver* solver, double t) {
  return api::guarded(
      solver, [=](smoothdae_solver& handle) { return move_on(handle, &Solver::advance_to, t); });
}

smoothdae_status smoothdae_step_towards(smoothdae_solver* solver, double t) {
  return api::guarded(
      solver, [=](smoothdae_solver& handle) { return move_on(handle, &Solver::step_towards, t); });
}

smoothdae_status smoothdae_solve(smoothdae_solver* solver, size_t count, const double* times,
                                 double* y, size_t* reached) {
  std::size_t rows = 0;
  const smoothdae_status status = api::guarded(solver, [&](smoothdae_solver& handle) {
    const State& state = run_of(handle).state();
    const auto outputs = api::c_array(times, count, "times");
    if (const auto complaint = api::check_times(outputs, state.t, handle.options.stop_time)) {
      throw api::InvalidInput(*complaint);
    }
    double* const table = api::not_null(y, "y");
    Status outcome = Status::ok;
    for (const double t : outputs) {
      outcome = move_on(handle, &Solver::advance_to, t);
      if (outcome != Status::ok && outcome != Status::record_outdated) {
        break;
      }
      copy_out(state, table + handle.size * rows++, nullptr);
    }
    return outcome;
  });
  if (reached != nullptr) {
    *reached = rows;
  }
  return status;
}

smoothdae_status smoothdae_get_state(const smoothdae_solver* solver, double* t, double* y,
                                     double* yp) {
  if (!is_started(solver)) {
    return SMOOTHDAE_INVALID_INPUT;
  }
  const State& state = solver->run->state();
  if (t != nullptr) {
    *t = state.t;
  }
  copy_out(state, y, yp);
  return SMOOTHDAE_OK;
}

smoothdae_status smoothdae_interpolate(smoothdae_solver* solver, double t, double* y, double* yp) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    const auto state = run_of(handle).interpolate(t);
    if (!state) {
      throw api::InvalidInput("the time " + api::text(t) + " lies outside the last step");
    }
    copy_out(*state, y, yp);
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

int64_t smoothdae_count(const smoothdae_solver* solver, smoothdae_counter counter) {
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
                             counts.event_evaluations};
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
