#include "simulation/discontinuities.hpp"

#include <algorithm>
#include <cmath>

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

void Discontinuities::forget_the_intervals() {
  last_jumper = Discontinuities().last_jumper;
  interval = 0;
  longest = 0;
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

}  // namespace smoothdae::simulation
