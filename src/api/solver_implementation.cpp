#include "api/solver_implementation.hpp"

#include <algorithm>
#include <cmath>
#include <new>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "api/extended_run.hpp"
#include "api/extension_checks.hpp"
#include "api/settings.hpp"
#include "diagnosis/examination.hpp"

namespace smoothdae {

using api::Complaint;
using api::gmres_settings;
using api::strictness;
using api::text;

namespace {

std::string threw_at(double t) {
  return "at t = " + text(t) + " a callback threw an exception";
}

}  // namespace

Solver::Implementation::Implementation(Problem given_problem, Options given_options)
    : problem(std::move(given_problem)),
      options(std::move(given_options)),
      state{problem.t0, problem.y0, problem.yp0},
      bad_problem_(api::check_problem(problem)),
      slope_is_given_(!problem.yp0.empty()),
      jumps_{.t = problem.t0} {
  problem.yp0 = std::vector<double>();  // The state has it, and a large problem needs the memory.
  for (Direction& direction : problem.sensitivities) {
    std::ranges::sort(direction.parameters, {}, &Entry::index);
  }
  if (!bad_problem_) {
    std::ranges::sort(problem.breakpoints);
  }
  prepare();
}

Status Solver::Implementation::prepare() {
  unusable_ = bad_problem_;
  if (!unusable_) {
    unusable_ = check(options);
  }
  if (!unusable_) {
    unusable_ = allocate();
  }
  if (unusable_) {
    return report(Status::invalid_input, *unusable_);
  }
  if (!api::has_high_index(problem)) {
    problem.indices.clear();
  }
  return initialise();
}

void Solver::Implementation::choose_strictness() {
  strictness_ = strictness(options.rtol, recording.controller(options));
}

Complaint Solver::Implementation::check(const Options& wanted) const {
  return api::first_of(
      {api::check_options(wanted, shape().size), api::check_extension(wanted, problem)});
}

Complaint Solver::Implementation::allocate() {
  if (exceeds_the_memory()) {
    return lack_of_memory();
  }
  const linear::Shape system = shape();
  try {
    std::optional<std::size_t> krylov_dimension;
    if (problem.krylov) {
      krylov_dimension = gmres_settings(*problem.krylov, system.size).dimension;
    }
    matrices.allocate(problem);
    const linear::Blocks blocks = api::blocks_of(problem);
    history_.resize((bdf::highest_order + 1) * blocks.size());
    const bool goes_on = !problem.events.jumps.empty() || !problem.breakpoints.empty();
    const bool searches = problem.initialization || blocks.directions > 0 || goes_on;
    natural_.unknowns.resize(goes_on ? system.size : 0);
    initialization_scratch_.resize(searches ? system.size : 0);
    crossed.resize(problem.events.crossings.size());
    workspace_.reshape(system, krylov_dimension, crossed.size(), blocks.quadratures,
                       blocks.directions);
    extension_.allocate(problem);
    function_scratch_.allocate(problem);
    if (state.sensitivities.empty()) {
      api::start_sensitivities(problem, state);
      extension_.note_initial_values(problem, options, state.y);
    }
    api::complete(problem, state);
    return std::nullopt;
  } catch (const std::bad_alloc&) {
  } catch (const std::length_error&) {
  }
  return lack_of_memory();
}

Complaint Solver::Implementation::check_request(double t_out) const {
  if (unusable_) {
    return unusable_;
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
  if (Complaint complaint = check_request(t_out)) {
    return report(Status::invalid_input, std::move(*complaint));
  }
  cancelled_ = false;
  const std::int64_t steps_before = run_state.statistics.steps;
  const double t_before = state.t;
  while (get_ready(t_out) == Status::ok) {
    if (t_out == state.t) {
      const bool moves = follows_the_event_ && !state.sensitivities.empty();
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
  if (lasting_status_ == Status::cancelled) {
    initialise(direction_);
  }
  if (lasting_status_ != Status::ok) {
    return repeat_the_failure();
  }
  Status outcome = jump_is_due_ && t_out != state.t ? jump() : Status::ok;
  while (outcome == Status::ok && at_breakpoint_ && t_out != state.t &&
         state.t != options.stop_time) {
    outcome = cross_breakpoint();
  }
  return outcome == Status::ok && t_out != state.t ? refine_start(t_out) : outcome;
}

api::ProblemModel Solver::Implementation::make_model(api::Purpose purpose) {
  api::ProblemModel model(problem, options, matrices.constant_mass(), purpose);
  model.note_cancellation_in(cancelled_);
  return model;
}

solver::Run Solver::Implementation::make_run(api::ProblemModel& model,
                                             std::optional<double> stop_time) {
  const Controller& controller = recording.controller(options);
  solver::RunSettings settings{controller, {stop_time, options.max_step, options.max_order}};
  if (options.trace || options.profile) {
    settings.attempts = this;
  }
  settings.observer = observer;
  settings.strictness = strictness_;
  settings.records = recording.lend();
  if (problem.krylov) {
    settings.krylov = &model;
    settings.gmres = gmres_settings(*problem.krylov, shape().size);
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

Status Solver::Implementation::run(double t_out, bool single_step, std::int64_t max_steps) {
  // Until a step succeeds every call starts afresh, since the options may have been mended.
  if (!has_stepped()) {
    recording.start(options);
    choose_strictness();
    if (run_state.step.next_step != 0) {
      matrices.forget_the_past();
    }
  }
  direction_ = t_out < state.t ? -1 : 1;
  const std::optional<double> breakpoint = next_breakpoint(direction_);
  const std::optional<double> stop_time = breakpoint ? breakpoint : options.stop_time;
  api::ProblemModel model = make_model(api::Purpose::stepping);
  solver::Run run = make_run(model, stop_time);
  std::optional<api::ExtendedRun> extended;
  if (!extension_.blocks.is_plain()) {
    extended.emplace(problem, options, matrices.constant_mass(), extension_, run);
  }
  if (!has_stepped() && run.start(state.t, first_goal(t_out), options.first_step) != Status::ok) {
    return report(Status::invalid_input, bad_initial_weight);
  }
  const solver::Outcome outcome = advance(
      run,
      {.t_returned = state.t, .t_out = t_out, .single_step = single_step, .max_steps = max_steps});
  const Status cause = outcome.status();
  at_breakpoint_ =
      cause == Status::ok && (outcome.t == breakpoint || (at_breakpoint_ && outcome.t == state.t));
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
    follows_the_event_ = false;
    api::forget_derived(state);
    report(Status::stopped, threw_at(state.t));
    throw;
  }
}

api::StateFunctions Solver::Implementation::state_functions() {
  return {problem, extension_, function_scratch_, run_state.step.last_step};
}

// If a function with a jump has crossed, its time is the one to follow.
void Solver::Implementation::note_event() {
  for (std::size_t i = crossed.size(); i-- > 0;) {
    const bool jumps = !problem.events.jumps.empty() && problem.events.jumps[i].values;
    event_ = crossed[i] != 0 && (jumps || !jump_is_due_) ? i : event_;
    jump_is_due_ = jump_is_due_ || (crossed[i] != 0 && jumps);
  }
}

// Makes the state from the run's vectors. Returns how the user's functions of it fared.
Status Solver::Implementation::present(bool at_event) {
  extension_.unpack(extension_.y, extension_.yp, state);
  clip(state);
  follows_the_event_ = at_event;
  if (!at_event && state.derived.empty()) {
    return Status::ok;
  }
  api::forget_derived(state);
  try {
    api::StateFunctions functions = state_functions();
    Status cause = at_event ? functions.follow_event(event_, history(), state) : Status::ok;
    cause = cause == Status::ok ? functions.derive(state) : cause;
    return cause == Status::ok
               ? cause
               : report(cause, "at t = " + text(state.t) +
                                   " the derived quantities, or the sensitivity of the event's "
                                   "time, could not be evaluated");
  } catch (...) {
    api::forget_derived(state);
    report(Status::stopped, threw_at(state.t));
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

Status Solver::Implementation::restart(const State& from, const std::vector<double>& parameters,
                                       std::optional<double> stop_time) {
  Complaint complaint = unusable_ ? unusable_ : api::check_restart(from, problem, parameters);
  if (!complaint) {
    complaint = api::check_stop_time(stop_time);
  }
  if (complaint) {
    return report(Status::invalid_input, std::move(*complaint));
  }
  problem.parameters = parameters;
  take_over(from);
  options.stop_time = stop_time;
  run_state = {};
  recording.clear();
  profile = {};
  at_breakpoint_ = knows_natural_ = false;
  natural_.time_scale = Initialization().time_scale;
  jumps_ = {.t = state.t};
  std::ranges::fill(crossed, 0);
  return initialise();
}

Status Solver::Implementation::set_stop_time(std::optional<double> t) {
  if (Complaint complaint = api::check_stop_time(t)) {
    return report(Status::invalid_input, std::move(*complaint));
  }
  options.stop_time = t;
  return unusable_ || failed_to_start() ? prepare() : report(Status::ok);
}

Status Solver::Implementation::set_options(Options changed) {
  if (Complaint complaint = check(changed)) {
    return report(Status::invalid_input, std::move(*complaint));
  }
  if (changed.controller != options.controller) {
    run_state.control = {.order = {.settled = true}};
    run_state.matrix.cj_factored = 0;
  }
  options = std::move(changed);
  choose_strictness();
  if (unusable_ || failed_to_start()) {
    return prepare();
  }
  lasting_status_ = Status::ok;
  extension_.choose_tolerances(options);
  return report(Status::ok);
}

std::optional<State> Solver::Implementation::interpolate(double t) {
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
    history().interpolate(t, extension_.y, extension_.yp);
    extension_.unpack(extension_.y, extension_.yp, result);
  }
  clip(result);
  state_functions().derive(result);
  return result;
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

Status Solver::Implementation::report(Status outcome) {
  return report(outcome, {});
}

Status Solver::Implementation::report(Status outcome, std::string explanation) {
  status = outcome;
  message = std::move(explanation);
  diagnosis = {};
  return status;
}

}  // namespace smoothdae
