// How a call ended, and the work that it took.
#pragma once

#include <cstdint>
#include <string_view>

#include "smoothdae/detail/export.h"

namespace smoothdae {

/// What a callback says about the point that it was given.
enum class Evaluation {
  ok,
  refuse,  ///< The point lies outside the model's domain: try a shorter step.
  stop,    ///< End the run now.
};

/// After any failure the solver holds the last good state. Where several attempts at one step
/// failed, the status is the cause of the last.
enum class Status {
  ok,
  stop_time,          ///< The stop time came before the time asked for. Not a failure.
  event,              ///< An event came before the time asked for. Not a failure.
  invalid_input,      ///< Nothing was done. The message names the field and its value.
  too_many_steps,     ///< Options::max_steps was used up. Calling again goes on.
  too_much_accuracy,  ///< The tolerances are below the round-off of the solution.
  bad_weight,         ///< rtol |y| + atol is no longer positive for some component.
  step_too_small,     ///< Options::max_step is below the round-off of t.
  error_test_failed,  ///< The error stayed too large down to the least step.
  newton_failed,      ///< The corrector kept failing to converge.
  singular_matrix,    ///< dF/dy + cj dF/dy' kept being singular.
  non_finite,         ///< The residual, its Jacobian or the solution kept being infinite or NaN.
  refused,            ///< A callback kept answering Evaluation::refuse.
  stopped,            ///< A callback answered Evaluation::stop.
  controller_failed,  ///< A StepRule returned a ratio that is not a positive, finite number.
  preconditioner_failed,  ///< Krylov::set_up kept refusing.
  linear_solver_failed,   ///< GMRES kept missing its tolerance, or Krylov::precondition refusing.
  inconsistent_start,     ///< No consistent initial values were found.
  /// The time asked for, or a terminal event, was reached; but since a time that the message gives,
  /// the record being replayed has missed the tolerance, or could not be followed. Make a new one.
  record_outdated,
  cancelled,  ///< Options::cancel said so. Calling again goes on.
  stalled,    ///< Thousands of steps, or the jumps of events, hardly move t. Calling again goes on.
  storage_failed,  ///< Checkpoints could not be written or read, or are damaged.
  not_repeatable,  ///< The run came out differently for a gradient, or on another rank.
  out_of_memory,   ///< It ran out in mid-run. What is known not to fit is invalid_input at once.
  /// A derivative was wanted across a switch that no event declares, or of an event that has none.
  not_differentiable,
  plateau,              ///< A fit has ended where a parameter has lost its effect.
  too_many_iterations,  ///< Of a fit.
};

/// The enumerator's name, such as "newton_failed". The text is static and ends with a NUL.
SMOOTHDAE_EXPORT std::string_view to_string(Status status);

/// Counts since the start of the run.
struct Statistics {
  std::int64_t steps = 0;                 ///< Accepted steps.
  std::int64_t rejected = 0;              ///< Attempts that failed the error test.
  std::int64_t failed = 0;                ///< Attempts that failed in any other way.
  std::int64_t residuals = 0;             ///< Residual calls, those for differences included.
  std::int64_t jacobians = 0;             ///< Matrix evaluations, or preconditioner set-ups.
  std::int64_t factorizations = 0;        ///< LU factorisations.
  std::int64_t newton_iterations = 0;     ///< Corrections computed.
  std::int64_t difference_residuals = 0;  ///< The residual calls made for differences.
  std::int64_t linear_iterations = 0;     ///< Of GMRES.
  std::int64_t linear_failures = 0;       ///< Solves that missed their tolerance.
  std::int64_t preconditioner_solves = 0;
  std::int64_t event_evaluations = 0;
  /// Of the equations of the sensitivities, all directions counting as one.
  std::int64_t sensitivity_evaluations = 0;
  std::int64_t sensitivity_residuals = 0;  ///< The residual calls that those made for differences.
  /// Of GMRES for the sensitivities: over the directions of each solve, the mean rounded up.
  std::int64_t sensitivity_linear_iterations = 0;
  std::int64_t quadrature_evaluations = 0;  ///< Of the integrands or their derivative.

  Statistics& operator+=(const Statistics& other) {
    steps += other.steps;
    rejected += other.rejected;
    failed += other.failed;
    residuals += other.residuals;
    jacobians += other.jacobians;
    factorizations += other.factorizations;
    newton_iterations += other.newton_iterations;
    difference_residuals += other.difference_residuals;
    linear_iterations += other.linear_iterations;
    linear_failures += other.linear_failures;
    preconditioner_solves += other.preconditioner_solves;
    event_evaluations += other.event_evaluations;
    sensitivity_evaluations += other.sensitivity_evaluations;
    sensitivity_residuals += other.sensitivity_residuals;
    sensitivity_linear_iterations += other.sensitivity_linear_iterations;
    quadrature_evaluations += other.quadrature_evaluations;
    return *this;
  }

  bool operator==(const Statistics&) const = default;
};

}  // namespace smoothdae
