// Why a run failed, and why one is slow.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <iosfwd>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "smoothdae/detail/export.h"
#include "smoothdae/status.hpp"

namespace smoothdae {

/// What messages call the unknowns and the equations. Each list is empty, or has a name for each.
struct Names {
  std::vector<std::string> variables{};
  std::vector<std::string> equations{};
};

/// What most likely lies behind a failure's Status.
enum class Trouble {
  none,                 ///< There was no failure, or its status says it all.
  outside_the_domain,   ///< The model refuses the points ahead, or is not finite there.
  singular_system,      ///< The equations do not determine these variables.
  inconsistent_start,   ///< The initial values do not satisfy these equations.
  no_consistent_start,  ///< Nor did the search find any that do.
  high_index,           ///< These variables seem to have an index above 1.
  discontinuity,        ///< These equations seem to jump, or to have no solution beyond.
  blow_up,              ///< These variables, or their slopes, grow without bound.
  wrong_jacobian,       ///< The entry of this equation and this variable is wrong.
  narrow_band,          ///< That entry lies outside the band.
  no_convergence,       ///< These variables dominate Newton's corrections.
  weak_preconditioner,  ///< GMRES cannot do with it.
  zero_weight,          ///< These variables have no tolerance left.
  tight_tolerance,      ///< Theirs is below round-off.
  short_steps,          ///< These variables dominate the error, and so set the step.
  chattering,           ///< The run keeps crossing a jump to and fro, in these variables.
};

/// The enumerator's name. The text is static and ends with a NUL.
SMOOTHDAE_EXPORT std::string_view to_string(Trouble trouble);

/// A variable or an equation that is to blame.
struct Suspect {
  /// From 0. Quadratures count on after the last unknown.
  std::size_t index = 0;
  /// Its part in the trouble, from 0 to 1.
  double share = 0;
  /// Set if it is the sensitivity along that direction which is meant.
  std::optional<std::size_t> direction{};

  bool operator==(const Suspect&) const = default;
};

struct Diagnosis {
  Trouble trouble = Trouble::none;
  double t = 0;
  double step = 0;  ///< The one that would have been tried next. Zero in a search for a start.
  /// At most five of each, the worst first.
  std::vector<Suspect> variables{};
  std::vector<Suspect> equations{};

  bool operator==(const Diagnosis&) const = default;
};

/// What an attempt did about the iteration matrix or the preconditioner.
enum class MatrixWork {
  kept,
  refactored,        ///< For another step size, with no call of the model.
  first,             ///< From here on it was evaluated: because the run began,
  step_changed,      ///< because the step had moved too far,
  slow_convergence,  ///< because the old one cost too many iterations,
  after_failure,     ///< because an iteration had failed,
  demanded,          ///< or because the options ask for one in every attempt.
};

SMOOTHDAE_EXPORT std::string_view to_string(MatrixWork work);

/// One attempt at a step.
struct StepAttempt {
  double t = 0;     ///< Where it began.
  double step = 0;  ///< Signed.
  int order = 0;
  /// ok if it was accepted, error_test_failed if it was rejected, or else the cause of its failure.
  Status status = Status::ok;
  double error = 0;  ///< The estimate, where 1 is the tolerance. Zero if it did not get that far.
  int iterations = 0;
  MatrixWork matrix = MatrixWork::kept;
  /// The largest part of the error or, if the iteration failed, of its last correction.
  std::optional<Suspect> component{};
};

using Trace = std::function<void(const StepAttempt&)>;

/// Writes a header at once, and then a row of CSV for each attempt. The stream must outlive the
/// runs. Copies of the trace may be used on several threads.
SMOOTHDAE_EXPORT Trace trace_to(std::ostream& out);

/// The attempts of a run, added up.
struct SMOOTHDAE_EXPORT Profile {
  /// What one variable, with its sensitivities, had the largest part in.
  struct Component {
    std::size_t index = 0;
    std::int64_t steps = 0;
    std::int64_t dropped = 0;  ///< Attempts that were rejected or failed.
  };

  std::map<std::size_t, Component> components{};
  std::map<Status, std::int64_t> statuses{};
  std::map<MatrixWork, std::int64_t> matrices{};

  void add(const StepAttempt& attempt);
  /// The components, with those that limited the most attempts first.
  [[nodiscard]] std::vector<Component> ranking() const;
  /// For people to read. Empty if there was no attempt.
  [[nodiscard]] std::string report(const Names& names = {}) const;
};

}  // namespace smoothdae
