// Which events end a run.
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

}  // namespace smoothdae::problem
