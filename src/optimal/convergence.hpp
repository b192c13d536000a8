// How good a point is, and when an optimisation ends. The test is the same for every optimiser, and
// is inline because the libraries of the optimisers use it too.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <deque>
#include <optional>
#include <span>

#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

/// A step counts as vanished if it moves no scaled variable further than this.
inline constexpr double least_step = 1e-11;

/// The maximum norm of a - b, where b may be the longer.
inline double max_distance(ConstVector a, ConstVector b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    largest = std::max(largest, std::abs(a[i] - b[i]));
  }
  return largest;
}

inline double largest_violation(ConstVector values, std::span<const Bounds> bounds) {
  double largest = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    largest = std::max(largest, bounds[i].violation(values[i]));
  }
  return largest;
}

/// The sum of |multiplier (value - bound)|. There may be fewer multipliers than values.
inline double complementarity(ConstVector multipliers, ConstVector values,
                              std::span<const Bounds> bounds) {
  double sum = 0;
  for (std::size_t i = 0; i < multipliers.size(); ++i) {
    const double bound = multipliers[i] > 0 ? bounds[i].upper : bounds[i].lower;
    sum += std::isinf(bound) ? 0 : std::abs(multipliers[i] * (values[i] - bound));
  }
  return sum;
}

/// Quality::slope, from the norm of the Lagrangian's gradient. It grows with x beyond 100 scales,
/// since an unbounded objective would otherwise come to look flat beside its own size.
inline double slope_at(ConstVector x, double gradient_norm) {
  double largest = 100;
  for (const double entry : x) {
    largest = std::max(largest, std::abs(entry));
  }
  return gradient_norm * (largest / 100);
}

/// The status of a run that ends because an evaluation has failed.
inline Status outcome_of(Evaluation failure) {
  return failure == Evaluation::stop ? Status::stopped : Status::evaluation_failed;
}

class ConvergenceTest {
 public:
  explicit ConvergenceTest(const Termination& termination) : termination_(termination) {}

  [[nodiscard]] int iterates() const { return iterates_; }

  /// Takes the start, and then each iterate. Returns nothing if the run is to go on.
  std::optional<Status> check(const Quality& point) {
    recent_.push_back(point);
    if (recent_.size() > window) {
      remember(recent_.front());
      recent_.pop_front();
    }
    ++iterates_;
    if (termination_.is_met_by(point)) {
      return Status::converged;
    }
    if (iterates_ > termination_.max_iterations) {
      return Status::too_many_iterations;
    }
    return has_stagnated() ? std::optional(stall_status()) : std::nullopt;
  }

  /// The status of a run in which no step helps. Noise cannot explain a large violation.
  [[nodiscard]] Status stall_status() const {
    const bool is_far =
        !recent_.empty() && recent_.back().violation > std::sqrt(termination_.feasibility);
    return is_far ? Status::infeasible : Status::stalled;
  }

 private:
  static constexpr std::size_t window = 20;

  // Unlike Quality::optimality(), this error does not fall when the objective grows.
  static double kkt_error(const Quality& point) { return std::max(point.slope, point.gap); }

  void remember(const Quality& point) {
    least_error_ = std::min(least_error_, kkt_error(point));
    least_violation_ = std::min(least_violation_, point.violation);
    if (point.violation <= termination_.feasibility) {
      least_objective_ = std::min(least_objective_, point.objective);
    }
  }

  // Throughout the window the objective has hardly moved, or has been worse than at an earlier
  // feasible point, and neither the violation nor the error has fallen by a tenth.
  [[nodiscard]] bool has_stagnated() const {
    const double now = recent_.back().objective;
    return recent_.size() == window && std::ranges::none_of(recent_, [&](const Quality& point) {
             const Quality moved{.objective = now, .gap = std::abs(point.objective - now)};
             const bool gains =
                 moved.optimality() > termination_.optimality && point.objective < least_objective_;
             const bool is_more_feasible = point.violation > termination_.feasibility &&
                                           point.violation < 0.9 * least_violation_;
             return gains || is_more_feasible || kkt_error(point) < 0.9 * least_error_;
           });
  }

  Termination termination_;
  int iterates_ = 0;
  std::deque<Quality> recent_;
  // The best values of the iterates that have left the window.
  double least_error_ = HUGE_VAL;
  double least_violation_ = HUGE_VAL;
  double least_objective_ = HUGE_VAL;
};

}  // namespace smoothdae::optimal
