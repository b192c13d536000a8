#include "simulation/simulation.hpp"

#include <algorithm>
#include <cmath>

#include "diagnosis/examination.hpp"
#include "problem/events.hpp"

namespace smoothdae::simulation {

Simulation::Simulation(Problem problem, Options options)
    : engine(std::move(problem), std::move(options)), discontinuities_{.start = engine.state.t} {
  initializer_.slope_is_given = !engine.problem.yp0.empty();
}

Complaint Simulation::allocate() {
  Problem& problem = engine.problem;
  const bool is_new = engine.state.sensitivities.empty();
  bool has_memory = problem::memory_holds(problem::bytes_for(problem));
  try {
    if (has_memory) {
      initializer_.allocate(problem);
      signs_.allocate(problem);
      schedule_.arrange(problem);
      if (!problem.sensitivities.empty()) {
        watch_.begin(problem);
      }
      engine.allocate();
    }
  } catch (const std::exception&) {  // No callback has run, so it is bad_alloc or length_error.
    initializer_.release();
    watch_ = {};
    has_memory = false;
  }
  if (Complaint complaint =
          engine.agreement.agree(has_memory ? Complaint() : problem::no_memory_for(problem))) {
    return complaint;
  }
  problem.indices.resize(
      engine.ranks().any(problem::has_high_index(problem)) ? problem.y0.size() : 0, 1);
  if (is_new) {
    engine.augmented.note_initial_values(problem, engine.options, engine.state.y, engine.ranks());
  }
  return std::nullopt;
}

Status Simulation::refuse(std::string complaint) {
  phase_ = Phase::refused;
  lasting_failure_ = {Status::invalid_input, std::move(complaint)};
  return repeat_the_failure();
}

Status Simulation::start() {
  if (!discontinuities_.passed_edge) {
    engine.direction = engine.options.stop_time.value_or(engine.state.t) < engine.state.t ? -1 : 1;
  }
  engine.before_the_restart = {};
  return initialise();
}

// What the state lacks is as at the problem's start. The lengths stay, so nothing is allocated.
Status Simulation::start_from(const State& from, const std::vector<double>& parameters,
                              std::optional<double> stop_time) {
  State& state = engine.state;
  const bool goes_on =
      from.t == state.t && state.t != discontinuities_.start && phase_ != Phase::unstarted;
  note_the_users_restart(from.t, goes_on);
  engine.problem.parameters = parameters;
  schedule_.arrange(engine.problem);
  engine.options.stop_time = stop_time;
  initializer_.slope_is_given = !from.yp.empty();
  state.t = from.t;
  state.y = from.y;
  state.yp = from.yp;
  state.quadratures = from.quadratures;
  if (from.sensitivities.empty()) {
    problem::start_sensitivities(engine.problem, state);
    engine.augmented.note_initial_values(engine.problem, engine.options, state.y, engine.ranks());
  } else {
    state.sensitivities = from.sensitivities;
  }
  problem::complete(engine.problem, state);
  engine.memory.state = {};
  engine.recording.clear();
  engine.profile = {};
  std::ranges::fill(engine.crossed, 0);
  initializer_.forget_the_run();
  return start();
}

void Simulation::change_options(Options options) {
  if (options.controller != engine.options.controller) {
    engine.memory.state.forget_the_controller();
  }
  const bool was_automatic = engine.options.atol.is_automatic();
  engine.options = std::move(options);
  engine.adopt_options();
  if (!was_automatic) {
    engine.start_the_scales();
  }
  const bool may_be_mended =
      phase_ == Phase::halted && lasting_failure_.diagnosis.trouble == Trouble::blow_up;
  phase_ = may_be_mended ? Phase::integrating : phase_;
}

Status Simulation::initialise() {
  phase_ = Phase::unstarted;
  engine.cancelled = false;
  engine.agreement.forget_exceptions();
  const bool restarts = engine.state.t != discontinuities_.start;
  limit_the_model_time();
  if (!restarts) {
    engine.model_times.last.reset();  // The direction is only a guess.
    engine.forget_the_pattern();
    engine.augmented.findings.reset(engine.augmented.blocks.directions);
  }
  watch_.forget_the_switch();
  engine.augmented.choose_scales(engine.problem);
  engine.adopt_options();
  if (!restarts) {
    engine.start_the_scales();
  }
  try {
    if (const Initializer::Outcome outcome = initializer_.initialise(engine, restarts);
        outcome.cause != Status::ok) {
      return fail_to_start(outcome);
    }
  } catch (...) {
    problem::forget_derived(engine.state);
    lasting_failure_ = failure(engine, restarts ? Status::stopped : Status::inconsistent_start,
                               " " + std::string(Initializer::no_values) + ":" + std::string(threw),
                               {.t = engine.state.t});
    repeat_the_failure();
    throw;
  }
  engine.note_the_sizes();
  phase_ = phase_without_a_jump();
  return report({});
}

Status Simulation::fail_to_start(const Initializer::Outcome& outcome) {
  problem::forget_derived(engine.state);
  phase_ = Phase::unstarted;
  lasting_failure_ = failed_start(engine, outcome.cause, outcome.what, outcome.findings);
  return repeat_the_failure();
}

// If this has broken off the search for consistent values, the next call takes that up again.
Status Simulation::fail_for_lack_of_memory() {
  report(failure(engine, Status::out_of_memory, " " + problem::no_memory_for(engine.problem)));
  if (phase_ == Phase::unstarted) {
    lasting_failure_ = report_;
  }
  return report_.status;
}

Status Simulation::run_to(double t_out, bool single_step) {
  const State& state = engine.state;
  const double t_before = state.t;
  const std::int64_t steps_before = engine.statistics().steps;
  engine.cancelled = false;
  while (get_ready(t_out) == Status::ok) {
    if (t_out == state.t) {
      const bool is_stale = follows_the_event() || !all_finite(state.derived);
      return is_stale && present_again(false) != Status::ok ? report_.status
                                                            : report(arrival(engine));
    }
    const std::int64_t steps_left =
        engine.options.max_steps - (engine.statistics().steps - steps_before);
    // The integrator takes a breakpoint for a stop time.
    if (integrate(t_out, single_step, steps_left) != Status::stop_time ||
        state.t == engine.options.stop_time) {
      break;
    }
    if (single_step && state.t != t_before && engine.has_stepped()) {
      return report(arrival(engine));
    }
  }
  return report_.status;
}

// Does what the phase calls for, until the run can step. A call that stays where it is makes no
// jump and crosses no breakpoint.
Status Simulation::get_ready(double t_out) {
  const Status earlier = lasting_failure_.status;
  const bool was_interrupted =
      earlier == Status::cancelled || earlier == Status::out_of_memory ||
      (earlier == Status::stopped && engine.state.t != discontinuities_.start);
  if (phase_ == Phase::unstarted && was_interrupted) {
    initialise();
  }
  if (phase_ == Phase::refused || phase_ == Phase::unstarted || phase_ == Phase::halted) {
    return repeat_the_failure();
  }
  engine.agreement.forget_exceptions();
  const double& t = engine.state.t;
  Status status = Status::ok;
  while (status == Status::ok && t_out != t) {
    if (signs_.is_pending()) {
      status = look_again(t_out);
    } else if (phase_ == Phase::jump_is_due) {
      status = jump(t_out);
    } else if (phase_ == Phase::at_breakpoint &&
               (t != engine.options.stop_time || discontinuities_.restarts_made > 0)) {
      status = cross_the_instant();
    } else {
      break;
    }
  }
  if (status != Status::ok || t_out == t || engine.has_stepped()) {
    return status;
  }
  const Initializer::Outcome refined = initializer_.refine(engine, t_out);
  return refined.cause == Status::ok ? Status::ok : fail_to_start(refined);
}

// Until a step succeeds every call starts afresh, since the options may have been mended.
void Simulation::prepare_the_steps(double t_out) {
  run::State& run = engine.memory.state;
  if (!engine.has_stepped()) {
    engine.recording.start(engine.options);
    engine.adopt_options();  // A record that is replayed brings its own controller.
    if (run.statistics.steps == 0 && run.step.next_step != 0) {
      engine.forget_the_pattern();
      run.matrix = {};
    }
  }
  if (const double direction = t_out < engine.state.t ? -1 : 1; direction != engine.direction) {
    engine.direction = direction;
    discontinuities_.passed_edge.reset();
  }
  discontinuities_.is_induced = false;
  limit_the_model_time();
}

Status Simulation::integrate(double t_out, bool single_step, std::int64_t max_steps) {
  prepare_the_steps(t_out);
  const double t = engine.state.t;
  const std::optional<Schedule::Instant> instant = next_instant();
  const std::optional<double> stop_time = next_stop(instant);
  const DerivativeWatch::Observer observer(watch_, engine);
  return engine.with_integrator(
      problem::Purpose::stepping, stop_time,
      [&](run::Integrator& integrator, const problem::ProblemModel& model) {
        if (!engine.has_stepped() &&
            integrator.start(t, discontinuities_.first_goal(t, t_out), engine.options.first_step,
                             engine.before_the_restart.span) != Status::ok) {
          return report(bad_initial_weight(engine));
        }
        if (instant && later(t, instant->near_edge) == t) {
          integrator.take_no_more_steps();
        }
        run::Outcome outcome = advance(integrator, {t, t_out, single_step, max_steps});
        // With nothing left in its window, the instant is crossed at its own time.
        const bool is_due = instant && outcome.arrival == run::Arrival::stop_time &&
                            outcome.t == instant->far_edge && outcome.t != engine.options.stop_time;
        if (is_due) {
          outcome.t = later(t, instant->first);
          integrator.interpolate(outcome.t);
        }
        const Status status = conclude(outcome, t_out);
        const Status cause = outcome.status();
        if (cause == Status::ok) {
          phase_ = is_due && phase_ != Phase::halted ? Phase::at_breakpoint : phase_;
          return status;
        }
        return outcome.arrival == run::Arrival::root && is_outside_the_domain(cause)
                   ? report(failed_events(engine, cause, model.non_finite_event()))
                   : explain_the_failure(integrator, cause, t_out, stop_time);
      });
}

Status Simulation::explain_the_failure(run::Integrator& integrator, Status cause, double t_out,
                                       std::optional<double> stop_time) {
  const double excess = cause == Status::too_much_accuracy ? integrator.excess_accuracy() : 0;
  report({cause});  // It must stand even if a callback throws in the examination.
  const double t = engine.state.t;
  const diagnosis::Failure failed{cause, t, engine.memory.state.step.next_step, t_out - t,
                                  stop_time};
  Report explanation = failed_step(engine, cause, diagnosis::examine(integrator, failed), excess);
  if (explanation.diagnosis.trouble == Trouble::blow_up) {
    phase_ = Phase::halted;
    lasting_failure_ = explanation;
  }
  return report(std::move(explanation));
}

// If a callback throws, the state is left at the last good point.
run::Outcome Simulation::advance(run::Integrator& integrator, const run::Request& request) {
  try {
    return integrator.advance(request);
  } catch (...) {
    run::State& run = engine.memory.state;
    if (engine.options.record && !engine.options.replay) {
      run.matrix.cj_factored = 0;  // It may be the broken attempt's, which the record lacks.
    }
    engine.state.t = engine.crossed.empty() ? run.grid.t : run.roots.t_searched;
    integrator.interpolate(engine.state.t);
    engine.unpack();
    problem::forget_derived(engine.state);
    report(failure(engine, Status::stopped, threw));
    throw;
  }
}

Status Simulation::conclude(const run::Outcome& outcome, double t_out) {
  const bool arrived = outcome.status() == Status::ok;
  const bool at_event = arrived && outcome.arrival == run::Arrival::root;
  engine.state.t = outcome.t;
  const bool jumps = at_event && discontinuities_.note_event(engine.problem.events, engine.crossed);
  phase_ = jumps ? Phase::jump_is_due : phase_without_a_jump();
  if (at_event) {
    guarded([&] { watch_.arrive_at_an_event(engine); });
    phase_ = is_at_a_switch() ? Phase::jump_is_due : phase_;
    if (watch_.was_stopped()) {
      engine.unpack();
      problem::forget_derived(engine.state);
      return report(failure(engine, Status::stopped, " the model asked to stop"));
    }
  }
  const Status presented = present(at_event);
  if (std::optional<Report> complaint = arrived ? watch_.complaint(engine) : std::nullopt) {
    return halt(std::move(*complaint));
  }
  if (presented != Status::ok && arrived) {
    return report_.status;
  }
  if (at_event && !jumps && engine.has_stepped() && discontinuities_.events_accumulate(outcome.t)) {
    return halt(chattering(engine, event()));
  }
  if (at_event) {
    return report({Status::event});
  }
  const bool held_back = outcome.arrival == run::Arrival::stop_time && outcome.t != t_out;
  return report(held_back ? Report{Status::stop_time} : arrival(engine));
}

// A run that a callback has stopped can go on.
Status Simulation::halt(Report cause) {
  if (cause.status != Status::stopped && cause.status != Status::cancelled) {
    phase_ = Phase::halted;
    lasting_failure_ = cause;
  }
  return report(std::move(cause));
}

// Makes the state from the integrator's vectors. At an event its sensitivities follow the time of
// that. Returns how the user's functions of the state have fared.
Status Simulation::present(bool at_event) {
  State& state = engine.state;
  if (at_event && is_at_a_switch()) {
    base::copy(watch_.slope_before(), engine.whole_yp());
  }
  engine.unpack();
  if (!at_event && state.derived.empty()) {
    return Status::ok;
  }
  problem::forget_derived(state);
  if (at_event && check_the_event() != Status::ok) {
    return report_.status;
  }
  const Status cause = guarded([&] {
    const Status status = at_event ? follow_the_event() : Status::ok;
    return status == Status::ok ? engine.state_functions().derive(state) : status;
  });
  return cause == Status::ok ? cause
                             : report(failure(engine, cause,
                                              " the derived quantities, or the sensitivity of the "
                                              "event's time, could not be evaluated"));
}

Status Simulation::present_again(bool at_event) {
  if (engine.has_stepped()) {
    engine.solution().interpolate(engine.state.t, engine.whole_y(), engine.whole_yp());
  }
  return present(at_event);
}

// Whether the sensitivities of the state are those at the moving time of an event. Those of an
// output are at a fixed time, even if an event falls on it.
bool Simulation::follows_the_event() const {
  return std::ranges::any_of(engine.state.sensitivities,
                             [](const Sensitivity& each) { return each.t != 0; });
}

Status Simulation::report(Report outcome) {
  report_ = std::move(outcome);
  if (const Complaint thrown =
          report_.status == Status::stopped ? engine.agreement.exception() : std::nullopt) {
    report_.message += " (" + *thrown + ")";
  }
  return report_.status;
}

}  // namespace smoothdae::simulation
