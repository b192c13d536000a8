#include "simulation/discontinuities.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "method/bounds.hpp"

namespace smoothdae::simulation {
namespace {

// Events that lie closer than this are apart by round-off alone.
double least_distance(double t) {
  return 20 * method::stop_tolerance(t, 0);
}

}  // namespace

// If a function with a jump has crossed, its time is the one to follow.
bool Discontinuities::note_event(const Events& events, std::span<const int> crossed) {
  bool any_jumps = false;
  for (std::size_t i = crossed.size(); i-- > 0;) {
    const bool jumps = !events.jumps.empty() && events.jumps[i].values;
    event = crossed[i] != 0 && (jumps || !any_jumps) ? i : event;
    any_jumps = any_jumps || (crossed[i] != 0 && jumps);
  }
  return any_jumps;
}

void Discontinuities::note_jump(double t) {
  interval = last_jumper == event ? t - last_jump : 0;
  longest = std::max(longest, std::abs(t - last_jump));
  last_jump = t;
  last_jumper = event;
}

// Before long the motion between two events would be lost in the errors. Then one would be missed,
// and a ball would fall through its floor. A short interval alone may be part of a schedule.
bool Discontinuities::events_accumulate(double t) const {
  const double latest = std::abs(t - last_jump);
  const double before = std::abs(interval);
  return last_jumper == event && latest <= 1e-6 * longest && before <= 1e-3 * longest &&
         latest < before - least_distance(t);
}

bool Discontinuities::jumps_pile_up(double t) const {
  return events_accumulate(t) ||
         (last_jumper == event && std::abs(t - last_jump) <= least_distance(t));
}

// Where jumps come ever faster, the first step must not hide the next.
double Discontinuities::first_goal(double t, double t_out) const {
  const double way = 10 * interval;
  return way != 0 && t == last_jump && std::abs(way) < std::abs(t_out - t) ? t + way : t_out;
}

std::optional<double> next_breakpoint(std::span<const double> breakpoints, double from,
                                      double direction, std::optional<double> stop_time) {
  const auto place = direction > 0 ? std::ranges::upper_bound(breakpoints, from)
                                   : std::ranges::lower_bound(breakpoints, from);
  if (place == (direction > 0 ? breakpoints.end() : breakpoints.begin())) {
    return std::nullopt;
  }
  const double next = direction > 0 ? *place : *std::prev(place);
  return direction * (stop_time.value_or(next) - next) >= 0 ? std::optional(next) : std::nullopt;
}

}  // namespace smoothdae::simulation
