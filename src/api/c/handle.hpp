// What a C handle holds, and the guard that every C function works behind.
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

/// They join the problem when it is started, since their scratch is as long as its parameters.
struct CDerivatives {
  smoothdae_derivative_fn* residual = nullptr;
  smoothdae_explicit_derivative_fn* explicit_form = nullptr;
  smoothdae_derivative_fn* quadratures = nullptr;
  smoothdae_derivative_fn* derived = nullptr;
  smoothdae_derivative_fn* events = nullptr;
  std::vector<smoothdae_derivative_fn*> jumps{};  ///< One for each of the problem's.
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
  smoothdae::State start{};      ///< What the last start was given.
  smoothdae::State carried{};    ///< Room for a restart that carries sensitivities.
  bool problem_changed = false;  ///< Since the run was started.
  bool can_restart = false;      ///< Nothing has changed but the values of the parameters.
  std::string message{};
  std::string profile_report{};
};

namespace smoothdae::api {

/// Bad input, on its way to the guard.
class InvalidInput : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

smoothdae_status c_status(Status status);

// These two serve libsmoothdae_petsc too.

inline Evaluation evaluation_of(int answer) {
  if (answer == 0) {
    return Evaluation::ok;
  }
  return answer > 0 ? Evaluation::refuse : Evaluation::stop;
}

inline smoothdae_status record(smoothdae_solver& solver, smoothdae_status status,
                               const char* message) noexcept {
  try {
    solver.message = message;
  } catch (const std::bad_alloc&) {
    solver.message.clear();
  }
  return status;
}

/// Throws unless the problem as it stands has been started.
Solver& run_of(smoothdae_solver& handle);

/// For a new run, from the values in handle.start.
void adopt_run(smoothdae_solver& handle, Solver run);
/// Returns the run's status.
Status note_the_start(smoothdae_solver& handle, std::optional<double> stop_time);

// These throw unless the problem has one.
ExplicitForm& explicit_form_of(smoothdae_solver& handle);
Krylov& krylov_of(smoothdae_solver& handle);

/// The status for the exception being handled. Its text goes into the handle.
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

/// The same for a change after which the problem must be started anew.
template <class Change>
smoothdae_status change_problem(smoothdae_solver* solver, Change change) {
  return guarded(solver, [&](smoothdae_solver& handle) {
    change(handle);
    handle.problem_changed = true;
    handle.can_restart = false;
    return Status::ok;
  });
}

/// Throws the complaint, if there is one.
void refuse(const std::optional<std::string>& complaint);

template <class T>
T* not_null(T* pointer, const char* name) {
  if (pointer == nullptr) {
    throw InvalidInput(std::string(name) + " is NULL");
  }
  return pointer;
}

/// Throws if no array can be that long, as after a negative count.
std::size_t possible_count(std::size_t count, const char* of_what);

/// A C array, which may be NULL if it is empty.
template <class T>
std::span<T> c_array(T* values, std::size_t count, const char* name) {
  return count == 0 ? std::span<T>()
                    : std::span<T>(not_null(values, name), possible_count(count, name));
}

template <class T>
std::vector<T> copy_of(const T* values, std::size_t count, const char* name) {
  const std::span<const T> array = c_array(values, count, name);
  return {array.begin(), array.end()};
}

}  // namespace smoothdae::api
