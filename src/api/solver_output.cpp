// How a Solver makes the State that it returns, at the end of a call or within the last step.
#include <algorithm>
#include <cmath>
#include <functional>

#include "api/solver_implementation.hpp"

namespace smoothdae {

using api::text;

api::StateFunctions Solver::Implementation::state_functions() {
  return {problem, extension_, function_scratch_, run_state.step.last_step, team()};
}

// If a function with a jump has crossed, its time is the one to follow.
void Solver::Implementation::note_event() {
  for (std::size_t i = crossed.size(); i-- > 0;) {
    const bool jumps = !problem.events.jumps.empty() && problem.events.jumps[i].values;
    progress_.event = crossed[i] != 0 && (jumps || !progress_.jump_is_due) ? i : progress_.event;
    progress_.jump_is_due = progress_.jump_is_due || (crossed[i] != 0 && jumps);
  }
}

// Makes the state from the run's vectors. Returns how the user's functions of it fared.
Status Solver::Implementation::present(bool at_event) {
  extension_.unpack(extension_.y, extension_.yp, state);
  clip(state);
  progress_.follows_the_event = at_event;
  if (!at_event && state.derived.empty()) {
    return Status::ok;
  }
  api::forget_derived(state);
  try {
    api::StateFunctions functions = state_functions();
    Status cause =
        at_event ? functions.follow_event(progress_.event, history(), state) : Status::ok;
    cause = cause == Status::ok ? functions.derive(state) : cause;
    return cause == Status::ok
               ? cause
               : report(cause, "at t = " + text(state.t) +
                                   " the derived quantities, or the sensitivity of the event's "
                                   "time, could not be evaluated");
  } catch (...) {
    api::forget_derived(state);
    report_an_exception();
    throw;
  }
}

// The time of an output stands still, even if an event falls on it.
Status Solver::Implementation::present_again(bool at_event) {
  const bool plain = extension_.blocks.is_plain();
  history().interpolate(state.t, plain ? state.y : extension_.y, plain ? state.yp : extension_.yp);
  return present(at_event);
}

Status Solver::Implementation::conclude(const solver::Outcome& outcome, double t_out) {
  const bool at_event = outcome.status() == Status::ok && outcome.arrival == solver::Arrival::root;
  if (at_event) {
    note_event();
  }
  state.t = outcome.t;
  if (present(at_event) != Status::ok && outcome.status() == Status::ok) {
    return status;
  }
  if (at_event) {
    return report(Status::event);
  }
  const bool held_back = outcome.arrival == solver::Arrival::stop_time && outcome.t != t_out;
  return held_back ? report(Status::stop_time) : arrive();
}

std::optional<State> Solver::Implementation::interpolate(double t) {
  if (spread_.compare({{"t", t}})) {
    return std::nullopt;
  }
  if (!has_stepped()) {
    return t == state.t && !unusable_ ? std::optional(state) : std::nullopt;
  }
  // The step's start is known only as a difference, so allow for the rounding of that.
  const bdf::Grid& grid = run_state.grid;
  const double back = grid.direction() * (grid.t - t);
  const double step = std::abs(grid.psi[0]);
  if (!(back >= 0 && back <= step + 2 * linear::round_off * (std::abs(grid.t) + step)) &&
      t != state.t) {
    return std::nullopt;
  }
  State result = state;
  result.t = t;
  if (extension_.blocks.is_plain()) {
    history().interpolate(t, result.y, result.yp);
  } else {
    std::vector<double> whole_y(extension_.y.size());
    std::vector<double> whole_yp(whole_y.size());
    history().interpolate(t, whole_y, whole_yp);
    extension_.unpack(whole_y, whole_yp, result);
  }
  clip(result);
  if (!result.derived.empty()) {
    derive_with_own_scratch(result);
  }
  return result;
}

// Several threads may interpolate at once. Differences move the parameters in place, and a
// derivative by dual numbers has scratch inside it, so those are copied along with ours.
void Solver::Implementation::derive_with_own_scratch(State& output) const {
  Problem own{.parameters = problem.parameters,
              .derived = {problem.derived.count, std::cref(problem.derived.values)}};
  api::Extension extension;
  api::StateFunctionScratch scratch;
  if (!output.sensitivities.empty()) {
    own.sensitivities = problem.sensitivities;
    own.derived.derivative = problem.derived.derivative;
    extension = extension_;
    scratch = function_scratch_;
  }
  api::StateFunctions(own, extension, scratch, run_state.step.last_step, team()).derive(output);
}

// Between two steps at or above zero, the polynomial can dip below it within the tolerance.
void Solver::Implementation::clip(State& output) const {
  for (const std::size_t index : options.non_negative) {
    output.y[index] = std::max(output.y[index], 0.0);
  }
}

Status Solver::Implementation::arrive() {
  return recording.is_outdated() ? report(Status::record_outdated, recording.complaint())
                                 : report(Status::ok);
}

}  // namespace smoothdae
