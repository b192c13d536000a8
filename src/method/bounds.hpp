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
  /// The run ends after this many singular matrices in a row.
  int max_singular = std::numeric_limits<int>::max();
  /// The run ends after this many attempts at the first step, if may_be_the_start().
  int max_first_attempts = std::numeric_limits<int>::max();
};

/// Where a step ends. See Grid::remainder.
struct StepEnd {
  double t = 0;
  double remainder = 0;
  bool at_stop_time = false;
};

/// The distance within which t counts as having reached a stop time: 100 u (|t| + |h|).
double stop_tolerance(double t, double h);

/// The first step, at most `bound`: max(1/2, sqrt(size) / 10) / slope, where `size` and `slope` are
/// the weighted norms of y and y'. A size of 0 gives DASPK's rule, a change of half an error
/// weight. The longer step still has an error well within the tolerance at order 1.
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
