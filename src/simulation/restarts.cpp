// How a simulation crosses its discontinuities: the jumps of events, and the instants of its
// schedule.
//
// At one instant, outputs and events come first, and the jumps of those events. Then comes the
// breakpoint, and then each timed jump. Each has its own restart, and the events which that brings
// about come before the next.

#include <algorithm>
#include <cmath>
#include <utility>

#include "problem/events.hpp"
#include "simulation/simulation.hpp"

namespace smoothdae::simulation {

// The instant that the run has reached or is heading for.
std::optional<Schedule::Instant> Simulation::next_instant() const {
  const double direction = engine.direction;
  const std::optional<double> passed = discontinuities_.passed_edge;
  if (passed && discontinuities_.restarts_made > 0) {
    return schedule_.next(*passed, direction);
  }
  const double reached = engine.has_stepped() ? engine.memory.state.grid.t : engine.state.t;
  return schedule_.next(
      passed ? later(std::nextafter(*passed, direction * HUGE_VAL), reached) : reached, direction);
}

double Simulation::later(double t, double other) const {
  return no_later_than(t, other, -engine.direction);
}

// A step ends at the first time of an instant. Its polynomial then serves up to the far edge, for
// the outputs and events within the window.
std::optional<double> Simulation::next_stop(const std::optional<Schedule::Instant>& instant) const {
  if (!instant) {
    return engine.options.stop_time;
  }
  const bool is_there = later(engine.state.t, instant->first) == engine.state.t;
  return no_later_than(engine.options.stop_time, is_there ? instant->far_edge : instant->first,
                       engine.direction);
}

// The model is never shown a time before the start, or beyond the stop time.
void Simulation::limit_the_model_time() {
  const double direction = engine.direction;
  engine.model_times = {};
  if (const std::optional<double> passed = discontinuities_.passed_edge) {
    engine.model_times.first = no_later_than(
        engine.options.stop_time, std::nextafter(*passed, direction * HUGE_VAL), direction);
  }
  const auto instant = discontinuities_.restarts_made == 0 ? next_instant() : std::nullopt;
  if (instant && direction * (instant->near_edge - discontinuities_.start) > 0) {
    engine.model_times.last = instant->near_edge;
  }
}

Phase Simulation::phase_without_a_jump() const {
  return discontinuities_.restarts_made > 0 ? Phase::at_breakpoint : Phase::integrating;
}

// A jump that fails stays due.
Status Simulation::jump(double t_out) {
  State& state = engine.state;
  const bool begins_an_instant = !discontinuities_.is_induced;
  if (begins_an_instant && discontinuities_.jumps_pile_up(state.t)) {
    discontinuities_.forget_the_intervals();
    return report(chattering(engine, event()));
  }
  // The restart is to find the slope of the far side, on whichever the model puts the root itself.
  const bool switches = is_at_a_switch();
  if (switches) {
    state.t = no_later_than(t_out, later(state.t, watch_.time_beyond(engine)), engine.direction);
  }
  // Any call since the event, such as an output or a failed jump, may have changed the state.
  if (((switches || report_.status != Status::event) && present_again(true) != Status::ok) ||
      remember_signs() != Status::ok || make_the_jumps() != Status::ok) {
    return report_.status;
  }
  std::ranges::fill(engine.crossed, 0);
  if (begins_an_instant) {
    discontinuities_.note_jump(state.t);
  }
  signs_.expect_a_restart();
  return start_afresh();
}

Status Simulation::make_the_jumps() {
  State& state = engine.state;
  const std::vector<Jump>& jumps = engine.problem.events.jumps;
  for (std::size_t i = 0; i < jumps.size(); ++i) {
    if (engine.crossed[i] == 0 || !jumps[i].values) {
      continue;
    }
    if (i != event() && !discontinuities_.is_induced && give_its_own_time(i) != Status::ok) {
      return report_.status;
    }
    const auto make = [&] { return engine.state_functions().jump(jumps[i], state.t, state); };
    if (const Status cause = guarded(make); cause != Status::ok) {
      return report(
          failure(engine, cause, " " + entry("events.jumps", i) + " could not be evaluated"));
    }
  }
  return Status::ok;
}

// Jumps that coincide by chance come apart when a parameter moves. In between, the solution has the
// slope that the earlier ones have left, which takes a restart to find.
Status Simulation::give_its_own_time(std::size_t function) {
  State& state = engine.state;
  const auto rate = [&](std::size_t k) {
    return engine.state_functions().rate_of_the_time(function, k);
  };
  bool comes_apart = static_cast<bool>(between_jumps);
  for (std::size_t k = 0; k < state.sensitivities.size(); ++k) {
    comes_apart |= std::abs(rate(k) - state.sensitivities[k].t) > 1e-6 * std::abs(rate(k));
  }
  if (!comes_apart || start_afresh() != Status::ok) {
    return comes_apart ? report_.status : Status::ok;
  }
  problem::StateFunctions functions = engine.state_functions();
  const Status cause = guarded([&] {
    return between_jumps ? between_jumps(function) : find_acceleration(functions.acceleration());
  });
  for (std::size_t k = 0; k < state.sensitivities.size(); ++k) {
    functions.move_in_time(state, k, rate(k));
  }
  return cause == Status::ok
             ? cause
             : halt(failure(engine, cause, " the slopes between two jumps could not be found"));
}

// Makes the next restart of the instant that has been reached. The state may still be that of an
// event, whose time moves in another way.
Status Simulation::cross_the_instant() {
  limit_the_model_time();
  const std::optional<Schedule::Instant> instant = next_instant();
  std::size_t& made = discontinuities_.restarts_made;
  if (!instant || made >= instant->restarts.size()) {
    made = 0;  // New parameters have brought another schedule.
    phase_ = Phase::integrating;
    return Status::ok;
  }
  const std::optional<std::size_t> jump = instant->restarts[made].jump;
  if (present_again(false) != Status::ok) {
    return report_.status;
  }
  // A model may switch along with a jump, whose lag then accounts for it.
  if (watch_.is_on() && !jump && instant->restarts.size() == 1) {
    if (auto complaint = guarded([&] {
          return watch_.check_the_breakpoint(engine, instant->near_edge, instant->far_edge);
        })) {
      return halt(std::move(*complaint));
    }
  }
  if (const Status cause =
          before_crossing ? guarded([&] { return before_crossing(jump); }) : Status::ok;
      cause != Status::ok) {
    return report(failure(engine, cause, " the slopes before a jump could not be found"));
  }
  if ((jump ? make_timed_jump(*jump) : remember_signs()) != Status::ok) {
    return report_.status;
  }
  if (made == 0) {
    engine.state.t =
        std::nextafter(later(engine.state.t, instant->last), engine.direction * HUGE_VAL);
  }
  made = (made + 1) % instant->restarts.size();
  discontinuities_.passed_edge = instant->far_edge;
  signs_.expect_a_restart();
  return start_afresh();
}

// The jump is told its own time, which may differ from that of the state by round-off.
Status Simulation::make_timed_jump(std::size_t index) {
  const TimedJump& timed = engine.problem.jumps[index];
  const std::vector<Direction>& directions = engine.problem.sensitivities;
  State& state = engine.state;
  const auto rate_along = [&](const Direction& direction) {
    return timed.lag ? SparseVector{direction.parameters}[*timed.lag] : 0;
  };
  problem::StateFunctions functions = engine.state_functions();
  Status cause = Status::ok;
  if (std::ranges::any_of(directions, rate_along)) {
    cause = guarded([&] { return find_acceleration(functions.acceleration()); });
    for (std::size_t k = 0; k < directions.size(); ++k) {
      functions.move_in_time(state, k, rate_along(directions[k]));
    }
  } else {
    cause = guarded([&] { return find_slopes_for_a_jump(); });
  }
  if (cause == Status::ok && remember_signs() != Status::ok) {
    return report_.status;
  }
  const double t = problem::time_of(timed, engine.problem.parameters);
  cause =
      cause == Status::ok ? guarded([&] { return functions.jump(timed.jump, t, state); }) : cause;
  return cause == Status::ok
             ? cause
             : report(
                   failure(engine, cause, " " + entry("jumps", index) + " could not be evaluated"));
}

// A restart at the time that the run has reached is a jump that the user makes. Any other begins an
// unrelated run. So does one from a state where the event functions fail, which has no signs.
void Simulation::note_the_users_restart(double t, bool goes_on) {
  const bool is_at_an_event = goes_on && report_.status == Status::event;
  const std::optional<double> passed = discontinuities_.passed_edge;
  const std::size_t made = discontinuities_.restarts_made;
  const bool is_within_an_instant = goes_on && passed && (made > 0 || later(*passed, t) == *passed);
  if (!is_at_an_event) {
    discontinuities_ = {.start = t};
  } else if (!discontinuities_.is_induced) {
    discontinuities_.note_jump(t);
  }
  discontinuities_.start = t;
  discontinuities_.passed_edge = is_within_an_instant ? passed : std::nullopt;
  discontinuities_.restarts_made = is_within_an_instant ? made : 0;
  if (goes_on && (signs_.is_pending() || signs_.remember(engine) == Status::ok)) {
    signs_.expect_a_restart();
  } else {
    signs_.clear();
  }
}

Status Simulation::remember_signs() {
  const Status cause = guarded([&] { return signs_.remember(engine); });
  return cause == Status::ok ? cause : fail_in_the_events(cause);
}

// Reports the events that the restart has brought about.
Status Simulation::look_again(double t_out) {
  const Status found = guarded([&] { return signs_.compare(engine); });
  if (found != Status::event) {
    return found == Status::ok ? found : fail_in_the_events(found);
  }
  discontinuities_.is_induced = true;
  return conclude({engine.state.t, run::Arrival::root}, t_out);
}

Status Simulation::fail_in_the_events(Status cause) {
  return report(is_outside_the_domain(cause)
                    ? failed_events(engine, cause, signs_.non_finite_function())
                    : failure(engine, cause, " an event function has asked to stop"));
}

// After a discontinuity the counts, the stop time and the matrix stay, and all else starts anew.
Status Simulation::start_afresh() {
  run::State& run = engine.memory.state;
  if (std::isnormal(run.step.time_scale)) {
    initializer_.natural.time_scale = engine.direction * run.step.time_scale;
  }
  engine.recording.end_the_piece();
  if (engine.has_stepped()) {
    // The last step alone may be a sliver before a stop time.
    engine.before_the_restart = {std::abs(run.grid.psi[1]) / 2, run.step.recent_span};
  }
  run.clear_all_but_the_matrix();
  initializer_.slope_is_given = engine.problem.initialization.has_value();
  return initialise();
}

// A gradient needs the times of those events only that change the run.
Status Simulation::check_the_event() {
  const bool matters = !engine.state.sensitivities.empty() || phase_ == Phase::jump_is_due ||
                       problem::is_terminal(engine.problem.events, engine.crossed);
  if (!watch_.is_on() || !matters || discontinuities_.is_induced || !engine.has_stepped()) {
    return Status::ok;
  }
  const double span = std::max(std::abs(engine.state.t - discontinuities_.start),
                               engine.memory.state.step.time_scale);
  auto complaint = guarded([&] { return watch_.check_the_event(engine, event(), span); });
  return complaint ? halt(std::move(*complaint)) : Status::ok;
}

// Lets the sensitivities of the state follow the time of the event that it is at.
Status Simulation::follow_the_event() {
  const std::span<const double> rates = signs_.rates_of_the_time();
  if (rates.empty() || (discontinuities_.is_induced && largest_magnitude(rates) == 0)) {
    return phase_ == Phase::jump_is_due ? find_slopes_for_a_jump() : Status::ok;
  }
  problem::StateFunctions functions = engine.state_functions(watch_.typical_step(engine));
  if (const Status status = find_acceleration(functions.acceleration()); status != Status::ok) {
    return status;
  }
  if (!discontinuities_.is_induced) {
    return functions.follow_event(event(), engine.state);
  }
  for (std::size_t k = 0; k < rates.size(); ++k) {
    functions.move_in_time(engine.state, k, rates[k]);
  }
  return Status::ok;
}

// A restart need not leave the slopes of algebraic variables right, but a jump may read them.
Status Simulation::find_slopes_for_a_jump() {
  const bool follows_a_restart = !engine.has_stepped() && engine.state.t != discontinuities_.start;
  return follows_a_restart && initializer_.has_algebraic_variables(engine) ? find_acceleration({})
                                                                           : Status::ok;
}

Status Simulation::find_acceleration(Vector acceleration) {
  if (!engine.has_stepped()) {
    limit_the_model_time();
    return initializer_.find_rates(engine, acceleration);
  }
  engine.solution().second_derivative(engine.state.t, acceleration);
  if (is_at_a_switch()) {
    std::ranges::fill(acceleration, 0.0);  // The polynomial's is that of the kink.
  }
  return Status::ok;
}

}  // namespace smoothdae::simulation
