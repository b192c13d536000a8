// Where a simulation stands with its events, jumps and breakpoints.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "smoothdae/problem.hpp"

namespace smoothdae::simulation {

struct Discontinuities {
  double start = 0;  ///< The time that the user has started from. A breakpoint there is ignored.
  std::size_t event = 0;  ///< The function whose crossing sets the time of the last event.

  double last_jump = start;  ///< Its time, or else that of the start.
  /// The function that made the last jump. Before the first there is none of this number.
  std::size_t last_jumper = static_cast<std::size_t>(-1);
  double interval = 0;  ///< Since the jump before, if the same function made both.
  double longest = 0;   ///< The longest time between any two jumps.

  /// Takes note of the functions that have crossed zero. Returns whether any of them has a jump.
  bool note_event(const Events& events, std::span<const int> crossed);
  /// Takes note that the last event has made the state jump.
  void note_jump(double t);
  /// Whether the events of one function, with a restart after each, converge on a time near t.
  [[nodiscard]] bool events_accumulate(double t) const;
  /// Whether a jump at t would follow the last one so closely that an event could be missed.
  [[nodiscard]] bool jumps_pile_up(double t) const;
  /// The time that bounds the first step from t.
  [[nodiscard]] double first_goal(double t, double t_out) const;

  void fields(auto& archive) { archive(start, event, last_jump, last_jumper, interval, longest); }
};

/// The first of the sorted breakpoints beyond `from`, unless the stop time comes before it.
std::optional<double> next_breakpoint(std::span<const double> breakpoints, double from,
                                      double direction, std::optional<double> stop_time);

}  // namespace smoothdae::simulation
