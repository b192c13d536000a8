// How long a step may be: above round-off, below the user's bound, and not past the stop time.
#pragma once

#include <limits>
#include <optional>

#include "method/state.hpp"

namespace smoothdae::method {

/// t, or the limit if t lies beyond that.
inline double no_later_than(std::optional<double> limit, double t, double direction) {
  return limit && direction * (t - *limit) > 0 ? *limit : t;
}

/// The times that the model may be shown, in the order of the run. It may switch anywhere within
/// round-off of a breakpoint, so beside one it is shown the nearest time that is safely on this side.
struct ModelTimes {
  std::optional<double> first{};
  std::optional<double> last{};

  [[nodiscard]] double nearest(double t, double direction) const {
    return no_later_than(first, no_later_than(last, t, direction), -direction);
  }
};

struct StepBounds {
  std::optional<double> stop_time{};
  double max_step = std::numeric_limits<double>::infinity();
  int max_order = control::highest_order;
  /// The run ends after this many singular matrices in a row.
  int max_singular = std::numeric_limits<int>::max();
  /// The run ends after this many attempts at the first step, if may_be_the_start().
  int max_first_attempts = std::numeric_limits<int>::max();
  ModelTimes model_times{};
};

/// Where a step ends. See Grid::remainder.
struct StepEnd {
  double t = 0;
  double remainder = 0;
  double model_time = t;  ///< The time at which the equations are evaluated.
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
