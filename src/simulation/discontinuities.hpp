// Where a simulation stands with its events, jumps and breakpoints.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "smoothdae/problem.hpp"

namespace smoothdae::simulation {

struct Discontinuities {
  double start = 0;         ///< The time that the user has started from.
  std::size_t event = 0;    ///< The function whose crossing sets the time of the last event.
  bool is_induced = false;  ///< A restart has brought that event about.
  /// The far edge of the last instant of the schedule that the run has crossed, or is crossing.
  std::optional<double> passed_edge{};
  std::size_t restarts_made = 0;  ///< Of those of that instant, while any is left.

  double last_jump = start;  ///< Its time, or else that of the start.
  /// The function that made the last jump. Before the first there is none of this number.
  std::size_t last_jumper = static_cast<std::size_t>(-1);
  double interval = 0;  ///< Since the jump before, if the same function made both.
  double longest = 0;   ///< The longest time between any two jumps.

  /// Takes note of the functions that have crossed zero. Returns whether any of them has a jump.
  bool note_event(const Events& events, std::span<const int> crossed);
  /// Takes note that the last event has made the state jump.
  void note_jump(double t);
  /// Forgets the jumps so far but for the time of the last.
  void forget_the_intervals();
  /// Whether the events of one function, with a restart after each, converge on a time near t.
  [[nodiscard]] bool events_accumulate(double t) const;
  /// Whether a jump at t would follow the last one so closely that an event could be missed.
  [[nodiscard]] bool jumps_pile_up(double t) const;
  /// The time that bounds the first step from t.
  [[nodiscard]] double first_goal(double t, double t_out) const;

  template <class Archive>
  void fields(Archive& archive) {
    archive(start, event, is_induced, restarts_made, last_jump, last_jumper, interval, longest);
    bool has_passed = passed_edge.has_value();  // The size must not depend on that.
    double edge = passed_edge.value_or(0);
    archive(has_passed, edge);
    if constexpr (Archive::reads) {
      passed_edge = has_passed ? std::optional(edge) : std::nullopt;
    }
  }
};

}  // namespace smoothdae::simulation
