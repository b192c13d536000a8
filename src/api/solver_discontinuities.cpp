// How a Solver goes on after an event that makes the state jump, and after a breakpoint.
#include <algorithm>
#include <cmath>
#include <iterator>

#include "api/solver_implementation.hpp"

namespace smoothdae {

// Goes on from an event. The counts and the stop time stay, and so does a jump that fails.
Status Solver::Implementation::jump() {
  if (jumps_pile_up()) {
    progress_.jumps = {.t = progress_.jumps.t};
    return fail_by_chattering();
  }
  if (!progress_.follows_the_event && present_again(true) != Status::ok) {
    return status;
  }
  progress_.follows_the_event = false;
  for (std::size_t i = 0; i < crossed.size(); ++i) {
    const Jump& jump = problem.events.jumps[i];
    const bool is_due = crossed[i] != 0 && jump.values;
    if (const Status cause = is_due ? state_functions().jump(jump, state) : Status::ok;
        cause != Status::ok) {
      return report(cause, "at t = " + api::text(state.t) + " " + api::entry("events.jumps", i) +
                               " could not be evaluated");
    }
  }
  std::ranges::fill(crossed, 0);
  const double interval = state.t - progress_.jumps.t;
  progress_.jumps = {state.t, progress_.event,
                     progress_.jumps.event == progress_.event ? interval : 0,
                     std::max(progress_.jumps.longest, std::abs(interval))};
  return go_on();
}

// Before long the motion between two events would be lost in the errors, or their distance in the
// round-off of t. Then one would be missed, and a ball would fall through its floor.
bool Solver::Implementation::jumps_pile_up() const {
  const double least =
      std::max(1e-6 * progress_.jumps.longest, 20 * bdf::stop_tolerance(state.t, 0));
  return progress_.jumps.event == progress_.event && std::abs(state.t - progress_.jumps.t) <= least;
}

// The time that bounds the first step. Where jumps come ever faster, it must not hide the next.
double Solver::Implementation::first_goal(double t_out) const {
  const double way = 10 * progress_.jumps.interval;
  const bool is_nearer =
      way != 0 && state.t == progress_.jumps.t && std::abs(way) < std::abs(t_out - state.t);
  return is_nearer ? state.t + way : t_out;
}

// The first that lies ahead of where the run last started, unless the stop time comes before it.
std::optional<double> Solver::Implementation::next_breakpoint(double direction) const {
  const std::vector<double>& times = problem.breakpoints;
  const double start = has_stepped() ? run_state.grid.origin : state.t;
  const auto place = direction > 0 ? std::ranges::upper_bound(times, start)
                                   : std::ranges::lower_bound(times, start);
  if (place == (direction > 0 ? times.end() : times.begin())) {
    return std::nullopt;
  }
  const double next = direction > 0 ? *place : *std::prev(place);
  const bool comes_first = direction * (options.stop_time.value_or(next) - next) >= 0;
  return comes_first ? std::optional(next) : std::nullopt;
}

// The model is to show its far side, however it treats the breakpoint itself.
Status Solver::Implementation::cross_breakpoint() {
  if (progress_.follows_the_event && present_again(false) != Status::ok) {
    return status;
  }
  state.t = std::nextafter(state.t, progress_.direction * HUGE_VAL);
  // A second one at that very time has then been reached.
  progress_.at_breakpoint = std::ranges::binary_search(problem.breakpoints, state.t);
  return go_on();
}

Status Solver::Implementation::go_on() {
  if (std::isnormal(run_state.step.time_scale)) {
    natural_.time_scale = progress_.direction * run_state.step.time_scale;
  }
  run_state = {.statistics = run_state.statistics};
  progress_.slope_is_given = problem.initialization.has_value();
  return initialise(progress_.direction);
}

}  // namespace smoothdae
