// What follows from the statement of events and jumps.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "smoothdae/problem.hpp"

namespace smoothdae::problem {

inline bool has_terminal_events(const Events& events) {
  return events.terminal || !events.terminal_functions.empty();
}

/// Whether the event in which those functions have crossed ends the run.
inline bool is_terminal(const Events& events, std::span<const int> crossed) {
  return events.terminal ||
         std::ranges::any_of(events.terminal_functions,
                             [&](std::size_t function) { return crossed[function] != 0; });
}

/// The time of a jump at these parameters.
inline double time_of(const TimedJump& jump, std::span<const double> parameters) {
  return jump.t + (jump.lag ? parameters[*jump.lag] : 0);
}

inline bool has_jumps(const Problem& problem) {
  return !problem.events.jumps.empty() || !problem.jumps.empty();
}

}  // namespace smoothdae::problem
