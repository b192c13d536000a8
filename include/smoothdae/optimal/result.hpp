// What an optimisation returns.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "smoothdae/detail/export.h"
#include "smoothdae/optimal/options.hpp"
#include "smoothdae/optimal/problem.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::optimal {

/// A constraint at one time. A multiplier is the rate at which the objective falls as the bound
/// rises: positive at an upper bound, and negative at a lower one.
struct Imposed {
  double t = 0;
  std::vector<double> values{};
  std::vector<double> multipliers{};
};

struct Sample {
  double t = 0;
  std::vector<double> y{};
  /// One for each of Problem::controls.
  std::vector<double> controls{};
};

struct Statistics {
  /// Integrations of an interval: plain, with sensitivities, or there and back.
  std::int64_t shots = 0;
  std::int64_t failed_shots = 0;
  /// Evaluations of the equations of the sensitivities, each direction counting as one.
  std::int64_t tangents = 0;
  /// Of all shots, forward and backward.
  smoothdae::Statistics integration{};

  Statistics& operator+=(const Statistics& other) {
    shots += other.shots;
    failed_shots += other.failed_shots;
    tangents += other.tangents;
    integration += other.integration;
    return *this;
  }
};

/// Unless the input or the guess is to blame, it describes the best point that was seen, whatever
/// the status. That is the last iterate, unless an earlier feasible point was clearly better.
struct SMOOTHDAE_EXPORT Result {
  Status status = Status::converged;
  /// What went wrong, and what to try. Empty on success.
  std::string message{};

  Design design{};
  /// The weighted sum, and its parts.
  double objective = 0;
  std::vector<double> objectives{};
  /// The largest of any constraint or of continuity, as a share of its scale. Path constraints and
  /// the bounds of controls count at all times.
  double violation = 0;
  /// For each of Problem::constraints, in the order of time.
  std::vector<std::vector<Imposed>> constraints{};
  /// The multipliers of the bounds on parameters, controls and durations.
  Design multipliers{};
  std::vector<Sample> trajectory{};

  std::vector<Iteration> history{};
  /// How the derivatives were taken.
  Gradients gradients = Gradients::automatic;
  Statistics statistics{};

  [[nodiscard]] bool ok() const { return status == Status::converged; }
  [[nodiscard]] int iterations() const { return history.empty() ? 0 : history.back().number; }
  /// The status and the counts, for people to read.
  [[nodiscard]] std::string report() const;
};

}  // namespace smoothdae::optimal
