#include "api/solver_implementation.hpp"

#include <algorithm>
#include <cmath>
#include <new>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "api/extended_run.hpp"
#include "api/extension_checks.hpp"
#include "solver/causes.hpp"

namespace smoothdae {

using api::Complaint;
using api::text;

namespace {

std::string threw_at(double t) {
  return "at t = " + text(t) + " a callback threw an exception";
}

linear::GmresSettings gmres_settings(const Krylov& krylov, std::size_t size) {
  const std::size_t dimension = std::min(krylov.dimension, size);
  return {dimension, krylov.orthogonalised.value_or(dimension), krylov.restarts, krylov.tolerance};
}

// Holding the local error of order 5 to Tol makes the global error go as Tol^(5/6). Tightening by
// a further Tol^(1/5) makes up for that: Soderlind and Wang, J. Comput. Appl. Math. 185 (2006) 225.
// The factor never loosens a tolerance, and never takes one near round-off.
double strictness(const Tolerance& rtols, const Controller& controller) {
  constexpr double unchanged = 1e-2;
  constexpr double tightest = 1e-13;
  double rtol = unchanged;
  for (const double value : rtols.values()) {
    rtol = value > 0 ? std::min(rtol, value) : rtol;
  }
  const double factor = std::pow(rtol / unchanged, controller.proportionality);
  return std::min(std::max(factor, tightest / rtol), 1.0);
}

}  // namespace

Solver::Implementation::Implementation(Problem given_problem, Options given_options)
    : problem(std::move(given_problem)),
      options(std::move(given_options)),
      state{problem.t0, problem.y0, problem.yp0},
      bad_problem_(api::check_problem(problem)),
      slope_is_given_(!problem.yp0.empty()) {
  problem.yp0 = std::vector<double>();  // The state has it, and a large problem needs the memory.
  for (Direction& direction : problem.sensitivities) {
    std::ranges::sort(direction.parameters, {}, &Entry::index);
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
  const linear::Shape system = shape();
  try {
    std::optional<std::size_t> krylov_dimension;
    if (problem.krylov) {
      krylov_dimension = gmres_settings(*problem.krylov, system.size).dimension;
    }
    matrices.allocate(problem);
    const linear::Blocks blocks = api::blocks_of(problem);
    history_.resize((bdf::highest_order + 1) * blocks.size());
    const bool searches =
        problem.initialization || blocks.directions > 0 || !problem.events.jumps.empty();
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
  if (const std::size_t size = api::blocks_of(problem).size();
      size > system.size && 20 * size > system.padded_storage()) {
    return "there is no memory for vectors of " + std::to_string(size) +
           " entries, with the quadratures and sensitivities";
  }
  if (problem.sparse) {
    return "there is no memory for a sparse matrix of " +
           std::to_string(problem.sparse->pattern.size()) + " entries";
  }
  const std::size_t width = problem.krylov ? problem.krylov->dimension : system.padded_width();
  return "there is no memory for matrices of " + std::to_string(width) + " by " +
         std::to_string(system.size) + " entries; a band or a small Krylov space needs less";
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
  if (start_status_ != Status::ok) {
    return report(start_status_, start_message_);
  }
  if (t_out == state.t) {
    const bool moves = follows_the_event_ && !state.sensitivities.empty();
    return moves && present_again(false) != Status::ok ? status : arrive();
  }
  if ((jump_is_due_ && jump() != Status::ok) || refine_start(t_out) != Status::ok) {
    return status;
  }
  return run(t_out, single_step);
}

solver::Run Solver::Implementation::make_run(api::ProblemModel& model) {
  const Controller& controller = recording.controller(options);
  solver::RunSettings settings{controller,
                               {options.stop_time, options.max_step, options.max_order}};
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

Status Solver::Implementation::run(double t_out, bool single_step) {
  // Until a step succeeds every call starts afresh, since the options may have been mended.
  if (!has_stepped()) {
    recording.start(options);
    choose_strictness();
    if (run_state.step.next_step != 0) {
      matrices.forget_the_past();
    }
  }
  api::ProblemModel model(problem, options, matrices.constant_mass());
  solver::Run run = make_run(model);
  std::optional<api::ExtendedRun> extended;
  if (!extension_.blocks.is_plain()) {
    extended.emplace(problem, options, matrices.constant_mass(), extension_, run);
  }
  if (!has_stepped() && run.start(state.t, t_out, options.first_step) != Status::ok) {
    return report(Status::invalid_input, bad_initial_weight);
  }
  solver::Outcome outcome;
  try {
    outcome = run.advance({.t_returned = state.t,
                           .t_out = t_out,
                           .single_step = single_step,
                           .max_steps = options.max_steps});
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
  const bool too_tight = outcome.status() == Status::too_much_accuracy;
  return conclude(outcome, t_out, too_tight ? run.excess_accuracy() : 0);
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
    const bdf::History history(run_state.grid, history_, extension_.blocks.size());
    Status cause = at_event ? functions.follow_event(event_, history, state) : Status::ok;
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
  const bdf::History history(run_state.grid, history_, extension_.blocks.size());
  const bool plain = extension_.blocks.is_plain();
  history.interpolate(state.t, plain ? state.y : extension_.y, plain ? state.yp : extension_.yp);
  return present(at_event);
}

Status Solver::Implementation::conclude(const solver::Outcome& outcome, double t_out,
                                        double excess_accuracy) {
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
  if (outcome.status() == Status::ok) {
    const bool held_back = outcome.arrival == solver::Arrival::stop_time && outcome.t != t_out;
    return held_back ? report(Status::stop_time) : arrive();
  }
  std::string explanation = "at t = " + text(state.t) +
                            ", with h = " + text(run_state.step.next_step) + ", " +
                            std::string(solver::cause_of(outcome.status()));
  if (excess_accuracy > 0) {
    explanation += ": raise them by a factor above " + text(std::ceil(excess_accuracy));
  }
  return report(outcome.status(), std::move(explanation));
}

Status Solver::Implementation::restart(const State& from, const std::vector<double>& parameters,
                                       std::optional<double> stop_time) {
  Complaint complaint =
      unusable_ ? unusable_ : api::check_restart(from, problem, parameters.size());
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
  std::ranges::fill(crossed, 0);
  return initialise();
}

Status Solver::Implementation::set_stop_time(std::optional<double> t) {
  if (Complaint complaint = api::check_stop_time(t)) {
    return report(Status::invalid_input, std::move(*complaint));
  }
  options.stop_time = t;
  return unusable_ || start_status_ != Status::ok ? prepare() : report(Status::ok);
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
  if (unusable_ || start_status_ != Status::ok) {
    return prepare();
  }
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
  const bdf::History history(run_state.grid, history_, extension_.blocks.size());
  if (extension_.blocks.is_plain()) {
    history.interpolate(t, result.y, result.yp);
  } else {
    history.interpolate(t, extension_.y, extension_.yp);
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
  status = outcome;
  message.clear();
  return status;
}

Status Solver::Implementation::report(Status outcome, std::string explanation) {
  status = outcome;
  message = std::move(explanation);
  return status;
}

}  // namespace smoothdae
