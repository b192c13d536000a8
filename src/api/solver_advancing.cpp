// How a Solver lends its memory to a solver::Run, and has that step to an output time.
#include <cmath>
#include <utility>

#include "api/settings.hpp"
#include "api/solver_implementation.hpp"
#include "diagnosis/examination.hpp"

namespace smoothdae {

using api::Complaint;
using api::gmres_settings;
using api::text;

Complaint Solver::Implementation::check_request(double t_out, bool single_step) const {
  if (unusable_) {
    return unusable_;
  }
  if (spread_) {
    if (Complaint complaint = spread_.compare(
            {{"the output time", t_out}, {"whether one step is wanted", single_step ? 1 : 0}})) {
      return complaint;
    }
  }
  if (!std::isfinite(t_out)) {
    return "the output time is " + text(t_out) + ", but must be finite";
  }
  const double wanted_direction = t_out < state.t ? -1 : 1;
  const double direction = has_stepped() ? run_state.grid.direction() : wanted_direction;
  if (direction * (t_out - state.t) < 0) {
    return "the output time " + text(t_out) + " lies behind the present time " + text(state.t);
  }
  const double reached = has_stepped() ? run_state.grid.t : state.t;
  if (t_out != state.t && direction * (options.stop_time.value_or(reached) - reached) < 0) {
    return "stop_time is " + text(*options.stop_time) + ", but the solver has already reached " +
           text(reached);
  }
  return std::nullopt;
}

Status Solver::Implementation::advance(double t_out, bool single_step) {
  if (Complaint complaint = check_request(t_out, single_step)) {
    return report(Status::invalid_input, std::move(*complaint));
  }
  cancelled_ = false;
  const std::int64_t steps_before = run_state.statistics.steps;
  const double t_before = state.t;
  while (get_ready(t_out) == Status::ok) {
    if (t_out == state.t) {
      const bool moves = progress_.follows_the_event && !state.sensitivities.empty();
      const bool stale = moves || !linear::all_finite(state.derived);
      return stale && present_again(false) != Status::ok ? status : arrive();
    }
    run(t_out, single_step, options.max_steps - (run_state.statistics.steps - steps_before));
    if (status != Status::stop_time || state.t == options.stop_time) {
      break;
    }
    if (single_step && state.t != t_before) {
      return arrive();
    }
  }
  return status;
}

// Does what is due before the next step.
Status Solver::Implementation::get_ready(double t_out) {
  if (lasting_status_ == Status::cancelled || lasting_status_ == Status::out_of_memory) {
    initialise(progress_.direction);
  }
  if (lasting_status_ != Status::ok) {
    return repeat_the_failure();
  }
  spread_.forget_exceptions();
  Status outcome = progress_.jump_is_due && t_out != state.t ? jump() : Status::ok;
  while (outcome == Status::ok && progress_.at_breakpoint && t_out != state.t &&
         state.t != options.stop_time) {
    outcome = cross_breakpoint();
  }
  return outcome == Status::ok && t_out != state.t ? refine_start(t_out) : outcome;
}

api::ProblemModel Solver::Implementation::make_model(api::Purpose purpose) {
  api::ProblemModel model(problem, options, matrices.constant_mass(), purpose);
  model.note_cancellation_in(cancelled_);
  model.note_set_ups_in(last_set_up_);
  if (spread_) {
    model.join(spread_, anywhere_);
  }
  return model;
}

solver::Run Solver::Implementation::make_run(api::ProblemModel& model,
                                             std::optional<double> stop_time) {
  const Controller& controller = recording.controller(options);
  solver::RunSettings settings{controller, {stop_time, options.max_step, options.max_order}};
  if (anywhere_.attempts) {
    settings.attempts = this;
  }
  settings.observer = observer;
  settings.strictness = strictness_;
  settings.records = recording.lend();
  if (problem.krylov) {
    settings.krylov = &model;
    settings.gmres = gmres_settings(*problem.krylov, team().total(shape().size));
    settings.gmres.tolerance *= settings.strictness;
  }
  if (!crossed.empty()) {
    settings.roots = {&model, problem.events.crossings, crossed};
  }
  if (extension_.blocks.is_plain()) {
    return {model, settings, {run_state, history_, matrices.lend(), state.y, state.yp, workspace_}};
  }
  model.use_tolerances(extension_.rtol, extension_.atol);
  settings.new_matrix_every_attempt =
      options.sensitivities.corrector == SensitivityCorrector::staggered_direct &&
      extension_.blocks.directions > 0 && settings.gmres.dimension == 0;
  return {model,
          settings,
          {run_state, history_, matrices.lend(), extension_.y, extension_.yp, workspace_}};
}

void Solver::Implementation::extend(solver::Run& run, std::optional<api::ExtendedRun>& extended) {
  if (!extension_.blocks.is_plain()) {
    extended.emplace(problem, options, matrices.constant_mass(), extension_, run);
  }
}

Status Solver::Implementation::run(double t_out, bool single_step, std::int64_t max_steps) {
  // Until a step succeeds every call starts afresh, since the options may have been mended.
  if (!has_stepped()) {
    recording.start(options);
    choose_strictness();
    if (run_state.step.next_step != 0) {
      matrices.forget_the_past();
    }
  }
  progress_.direction = t_out < state.t ? -1 : 1;
  const std::optional<double> breakpoint = next_breakpoint(progress_.direction);
  const std::optional<double> stop_time = breakpoint ? breakpoint : options.stop_time;
  api::ProblemModel model = make_model(api::Purpose::stepping);
  solver::Run run = make_run(model, stop_time);
  std::optional<api::ExtendedRun> extended;
  extend(run, extended);
  if (!has_stepped() && run.start(state.t, first_goal(t_out), options.first_step) != Status::ok) {
    return report(Status::invalid_input, bad_initial_weight);
  }
  const solver::Outcome outcome = advance(
      run,
      {.t_returned = state.t, .t_out = t_out, .single_step = single_step, .max_steps = max_steps});
  const Status cause = outcome.status();
  progress_.at_breakpoint =
      cause == Status::ok &&
      (outcome.t == breakpoint || (progress_.at_breakpoint && outcome.t == state.t));
  const double horizon = t_out - outcome.t;
  conclude(outcome, t_out);
  if (cause == Status::ok) {
    return status;
  }
  if (outcome.arrival == solver::Arrival::root && linear::is_outside_the_domain(cause)) {
    return fail_at_the_events(cause, model.non_finite_event());
  }
  // A callback may throw in the examination, and the failure must stand then too.
  findings_ = {};
  const double excess = cause == Status::too_much_accuracy ? run.excess_accuracy() : 0;
  report(cause);
  findings_ = smoothdae::diagnosis::examine(
      run, {cause, state.t, run_state.step.next_step, horizon, stop_time});
  return fail(cause, excess);
}

solver::Outcome Solver::Implementation::advance(solver::Run& run, const solver::Request& request) {
  try {
    return run.advance(request);
  } catch (...) {
    if (options.record && !options.replay) {
      run_state.matrix.cj_factored = 0;  // It may be the broken attempt's, which the record lacks.
    }
    state.t = crossed.empty() ? run_state.grid.t : run_state.roots.t_searched;
    run.interpolate(state.t);
    extension_.unpack(extension_.y, extension_.yp, state);
    progress_.follows_the_event = false;
    api::forget_derived(state);
    report_an_exception();
    throw;
  }
}

}  // namespace smoothdae
