// The contents of a C handle, and the guard that turns exceptions into statuses and messages.
#pragma once

#include <cstddef>
#include <new>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "smoothdae/gradient.hpp"
#include "smoothdae/smoothdae.h"
#include "smoothdae/solver.hpp"

namespace smoothdae::api {

/// The derivative callbacks are wrapped only when the problem is started. Each wrapper owns a work
/// vector with an entry for each parameter, and until then the number of parameters may change.
struct CDerivatives {
  smoothdae_derivative_fn* residual = nullptr;
  smoothdae_explicit_derivative_fn* explicit_form = nullptr;
  smoothdae_derivative_fn* quadratures = nullptr;
  smoothdae_derivative_fn* derived = nullptr;
  smoothdae_derivative_fn* events = nullptr;
  std::vector<smoothdae_derivative_fn*> jumps{};  ///< One for each jump of the events.
  std::vector<smoothdae_timed_jump> timed_jumps{};
};

}  // namespace smoothdae::api

struct smoothdae_solver {
  std::size_t size = 0;
  void* data = nullptr;
  smoothdae::Problem problem{};
  smoothdae::api::CDerivatives derivatives{};
  smoothdae::Options options{};
  smoothdae::AdjointOptions adjoint{};
  smoothdae::Ranks ranks_for_directions{};
  smoothdae::Ranks ranks_for_members{};
  std::optional<smoothdae::Solver> run{};
  smoothdae::State start{};          ///< The initial values that were last given.
  smoothdae::State restart_state{};  ///< Preallocated for a restart with sensitivities.
  bool problem_changed = false;      ///< The problem is no longer that of the run.
  bool can_restart = false;          ///< Nothing has changed but the values of the parameters.
  bool rtol_is_given = false;        ///< Otherwise a fit chooses it.
  std::string message{};
  std::string profile_report{};
  std::string fit_report{};
};

namespace smoothdae::api {

/// Thrown for bad input. The guard turns it into SMOOTHDAE_INVALID_INPUT.
class InvalidInput : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

smoothdae_status c_status(Status status);

/// Stores the message and returns the status. It is inline because libsmoothdae_petsc uses it too.
inline smoothdae_status record(smoothdae_solver& solver, smoothdae_status status,
                               const char* message) noexcept {
  try {
    solver.message = message;
  } catch (const std::bad_alloc&) {
    solver.message.clear();
  }
  return status;
}

inline bool is_started(const smoothdae_solver* solver) {
  return solver != nullptr && solver->run;
}

/// Whether there is a run, and the problem has not changed since it was started.
inline bool has_current_run(const smoothdae_solver& handle) {
  return handle.run && !handle.problem_changed;
}

/// Returns the current run, and throws if there is none.
Solver& run_of(smoothdae_solver& handle);

/// Makes it the handle's run, and allocates all that a restart will need.
void adopt_run(smoothdae_solver& handle, Solver run);
/// Notes that the run has been started from handle.start, and returns its status.
Status finish_start(smoothdae_solver& handle, std::optional<double> stop_time);

// These return a part of the problem, and throw if it has no such part.
ExplicitForm& explicit_form_of(smoothdae_solver& handle);
Krylov& krylov_of(smoothdae_solver& handle);

/// Returns the status for the exception being handled, and stores its text in the handle.
smoothdae_status c_status_of_exception(smoothdae_solver& solver) noexcept;

/// Runs an action that returns a Status, and lets no exception out.
template <class Action>
smoothdae_status guarded(smoothdae_solver* solver, Action action) {
  if (solver == nullptr) {
    return SMOOTHDAE_INVALID_INPUT;
  }
  try {
    solver->message.clear();
    return c_status(action(*solver));
  } catch (...) {
    return c_status_of_exception(*solver);
  }
}

/// Does the same for a change after which the problem must be started anew.
template <class Change>
smoothdae_status change_problem(smoothdae_solver* solver, Change change) {
  return guarded(solver, [&](smoothdae_solver& handle) {
    change(handle);
    handle.problem_changed = true;
    handle.can_restart = false;
    return Status::ok;
  });
}

/// Returns a new handle with the contents make(), or NULL if the memory runs out.
template <class Make>
smoothdae_solver* new_handle(Make make) {
  try {
    return new smoothdae_solver(make());
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

/// Throws InvalidInput with that message, if there is one.
void refuse(const std::optional<std::string>& complaint);

template <class T>
T* not_null(T* pointer, const char* name) {
  if (pointer == nullptr) {
    throw InvalidInput(std::string(name) + " is NULL");
  }
  return pointer;
}

/// Returns the count, or throws if it exceeds an int, as a negative number does in a size_t.
std::size_t checked_count(std::size_t count, const char* of_what);

/// A C array, which may be NULL if it is empty.
template <class T>
std::span<T> c_array(T* values, std::size_t count, const char* name) {
  return count == 0 ? std::span<T>()
                    : std::span<T>(not_null(values, name), checked_count(count, name));
}

template <class T>
std::vector<T> copy_of(const T* values, std::size_t count, const char* name) {
  const std::span<const T> array = c_array(values, count, name);
  return {array.begin(), array.end()};
}

}  // namespace smoothdae::api
