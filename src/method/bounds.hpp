// How long a step may be: above round-off, below the user's bound, and not past the stop time.
#pragma once

#include <limits>
#include <optional>

#include "method/state.hpp"

namespace smoothdae::method {

struct StepBounds {
  std::optional<double> stop_time{};
  double max_step = std::numeric_limits<double>::infinity();
  int max_order = control::highest_order;
  /// So many singular matrices in a row end the run, sooner than other failures do.
  int max_singular = std::numeric_limits<int>::max();
  /// So many attempts at the first step end the run, if wrong initial values may be the cause.
  int max_first_attempts = std::numeric_limits<int>::max();
};

/// Where a step ends. See Grid::remainder.
struct StepEnd {
  double t = 0;
  double remainder = 0;
  bool at_stop_time = false;
};

/// How near a stop time t counts as being there: the round-off that steps of size h gather.
double stop_tolerance(double t, double h);

/// The length of a first step, at most `bound`, in which y changes by half an error weight. Both
/// `size` and `slope` are norms in those weights. A positive size allows a bolder change of a tenth
/// of its root, which at order 1 still makes an error well within the tolerance.
double first_step_length(double size, double slope, double bound);

/// Brings the next step within the bounds. Returns the shortest step that is worth a retry, or
/// nothing if the bounds allow no step at all.
std::optional<double> fit_into(const StepBounds& bounds, bool has_high_index, State& state);

/// Shortens a next step that would pass the stop time. One that ends there does so exactly.
StepEnd end_of_step(const StepBounds& bounds, State& state);

/// Makes the controller's plan the next step. Returns false if its ratio is not positive and
/// finite.
bool adopt(const control::Plan& plan, StepSizes& step);

}  // namespace smoothdae::method
