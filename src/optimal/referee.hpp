// Says when an optimisation ends, in the same way for every optimiser. It is inline, since their
// libraries use it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <deque>
#include <optional>

#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

class Referee {
 public:
  explicit Referee(const Termination& termination) : termination_(termination) {}

  [[nodiscard]] int iterates() const { return iterates_; }

  /// Takes the start, and then each iterate. Returns nothing if the run is to go on.
  std::optional<Status> see(const Quality& point) {
    recent_.push_back(point);
    if (recent_.size() > patience) {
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
    return stands_still() ? std::optional(stall()) : std::nullopt;
  }

  /// What it means that no step helps. Far from feasibility that is not the doing of noise.
  [[nodiscard]] Status stall() const {
    const bool is_far =
        !recent_.empty() && recent_.back().violation > std::sqrt(termination_.feasibility);
    return is_far ? Status::infeasible : Status::stalled;
  }

 private:
  static constexpr std::size_t patience = 20;

  // Unlike the optimality, it does not fall as the objective grows.
  static double error_of(const Quality& point) { return std::max(point.slope, point.gap); }

  void remember(const Quality& point) {
    least_error_ = std::min(least_error_, error_of(point));
    least_violation_ = std::min(least_violation_, point.violation);
    if (point.violation <= termination_.feasibility) {
      least_objective_ = std::min(least_objective_, point.objective);
    }
  }

  // For so many iterations the objective has hardly moved, or has been worse than at a feasible
  // point before them, and nothing else has improved.
  [[nodiscard]] bool stands_still() const {
    const double now = recent_.back().objective;
    return recent_.size() == patience && std::ranges::none_of(recent_, [&](const Quality& point) {
             const Quality moved{.objective = now, .gap = std::abs(point.objective - now)};
             const bool gains =
                 moved.optimality() > termination_.optimality && point.objective < least_objective_;
             const bool is_more_feasible = point.violation > termination_.feasibility &&
                                           point.violation < 0.9 * least_violation_;
             return gains || is_more_feasible || error_of(point) < 0.9 * least_error_;
           });
  }

  Termination termination_;
  int iterates_ = 0;
  std::deque<Quality> recent_;
  // Of the iterates before those.
  double least_error_ = HUGE_VAL;
  double least_violation_ = HUGE_VAL;
  double least_objective_ = HUGE_VAL;
};

}  // namespace smoothdae::optimal
