// A nonlinear program as plain functions, and what an optimiser must do to solve one.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "smoothdae/bounds.hpp"
#include "smoothdae/callback.hpp"
#include "smoothdae/detail/export.h"
#include "smoothdae/matrix.hpp"

namespace smoothdae::optimal {

using smoothdae::Bounds;

/// Minimise f(x), with x within `bounds` and c(x) within `constraints`. Everything is scaled to be
/// of about the size 1. Where a function answers `refuse`, try a point nearer to the last good one.
struct Program {
  std::vector<double> guess{};
  std::vector<Bounds> bounds{};
  std::vector<Bounds> constraints{};
  /// Where dc/dx has entries, each place once.
  std::vector<Position> pattern{};

  /// (x, f, c)
  std::function<Evaluation(ConstVector, double&, Vector)> values{};
  /// (x, df/dx, dc/dx), the last in the order of the pattern.
  std::function<Evaluation(ConstVector, Vector, Vector)> derivatives{};

  /// Whether f is |x|^2 / 2 and c is linear, so that no second derivatives need be learnt.
  bool is_least_distance = false;
};

/// How good a point is. The Lagrangian is L = f + multipliers . c + bound_multipliers . x, so a
/// multiplier is positive at an upper bound and negative at a lower one.
struct Quality {
  double objective = 0;
  /// The largest of any constraint.
  double violation = 0;
  /// The largest entry of dL/dx. Where x has an entry beyond 100, it grows in proportion.
  double slope = 0;
  /// The sum over all multipliers of their size times the distance from their bound.
  double gap = 0;

  /// Relative to the objective, unless that has all but vanished. The objective is wrong by the
  /// gap itself, but only by the square of the slope, so the gap counts more.
  [[nodiscard]] double optimality() const {
    return std::max(slope, 10 * gap) / std::max(std::abs(objective), 1e-3);
  }
};

struct Termination {
  double optimality = 1e-5;
  double feasibility = 1e-7;
  int max_iterations = 1000;

  [[nodiscard]] bool is_met_by(const Quality& point) const {
    return point.violation <= feasibility && point.optimality() <= optimality;
  }
};

enum class Status {
  converged,
  too_many_iterations,
  stalled,     ///< No step helps, as when noise in the integration hides what is left to gain.
  infeasible,  ///< No step lessens the violation of the constraints.
  evaluation_failed,  ///< At the guess, or however far the optimiser stepped back.
  stopped,            ///< A callback answered Evaluation::stop.
  cancelled,          ///< The integration's `cancel` said so. An optimiser sees that as `stopped`.
  invalid_input,
  optimizer_failed,
  out_of_memory,  ///< It ran out in mid-run. What is known not to fit is invalid_input at once.
  plateau,        ///< The termination is met only because a parameter has lost its effect.
};

/// The enumerator's name, such as "stalled".
SMOOTHDAE_EXPORT std::string_view to_string(Status status);

/// Where an optimiser ended: at its last iterate, whatever the status.
struct Minimum {
  Status status = Status::converged;
  /// What the optimiser has to add to the status, if anything.
  std::string message{};
  std::vector<double> x{};
  /// These two may be left empty.
  std::vector<double> multipliers{};
  std::vector<double> bound_multipliers{};
};

/// It is shown the start, and then the end of each iteration.
using Observer = std::function<void(const Quality&)>;

class SMOOTHDAE_EXPORT Optimizer {
 public:
  virtual ~Optimizer() = default;

  /// An exception of the program or the observer reaches the caller.
  [[nodiscard]] virtual Minimum minimize(const Program& program, const Termination& termination,
                                         const Observer& observer) const = 0;
};

}  // namespace smoothdae::optimal
