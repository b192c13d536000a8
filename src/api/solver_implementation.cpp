#include "api/solver_implementation.hpp"

#include <algorithm>
#include <cmath>
#include <new>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "solver/causes.hpp"

namespace smoothdae {

using api::Complaint;
using api::text;

namespace {

constexpr const char* bad_initial_weight =
    "an initial error weight rtol*|y| + atol is not a positive number: give a positive atol to "
    "each "
    "component that starts at 0";

std::string no_consistent_values(double t, std::string_view cause) {
  return "at t = " + text(t) + " no consistent initial values were found: " + std::string(cause);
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
  prepare();
}

Status Solver::Implementation::prepare() {
  unusable_ = bad_problem_;
  if (!unusable_) {
    unusable_ = api::check_options(options, shape().size);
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

Status Solver::Implementation::initialise() {
  start_status_ = Status::ok;
  matrices.forget_the_past();
  if (!slope_is_given_) {
    state.yp.assign(state.y.size(), 0.0);
  } else if (!problem.initialization) {
    return report(Status::ok);
  }
  try {
    const Status cause =
        problem.initialization ? make_consistent(*problem.initialization) : find_slope();
    return cause == Status::ok ? report(cause) : fail_to_start(cause);
  } catch (...) {
    start_status_ = Status::inconsistent_start;
    start_message_ = no_consistent_values(state.t, "a callback threw an exception");
    report(start_status_, start_message_);
    throw;
  }
}

Status Solver::Implementation::make_consistent(const Initialization& wish) {
  initialization_scratch_.resize(state.y.size());
  choose_strictness();
  api::ProblemModel model(problem, options, matrices.constant_mass(), api::Purpose::initial_values);
  solver::Run run = make_run(model);
  return api::initialise(run, wish, state.t, options.stop_time, initialization_scratch_);
}

// Of an explicit form, from y' = 0. The history is not yet in use, and serves as scratch.
Status Solver::Implementation::find_slope() {
  const api::ConstantMass& mass = *matrices.constant_mass();
  const std::span<double> scratch(history_.data(), state.y.size());
  if (mass.can_divide()) {
    api::ProblemModel model(problem, options, &mass);
    const Status cause = linear::Equations(model, run_state.statistics)
                             .residual({.t = state.t, .y = state.y, .yp = state.yp}, scratch);
    if (cause != Status::ok) {
      return cause;
    }
    mass.divide(scratch, state.yp);
    if (!linear::all_finite(state.yp)) {
      std::ranges::fill(state.yp, 0.0);
      return Status::non_finite;
    }
    return Status::ok;
  }
  std::ranges::copy(state.y, scratch.begin());
  Status cause = make_consistent(mass.natural_initialization());
  if (cause != Status::singular_matrix && cause != Status::newton_failed) {
    return cause;
  }
  // No component is plainly algebraic, or the index is above 1. So y has to be consistent as it is,
  // and a short implicit Euler step tells y'.
  std::ranges::copy(scratch, state.y.begin());
  std::ranges::fill(state.yp, 0.0);
  cause = make_consistent({.unknowns = std::vector(state.y.size(), Unknown::both)});
  std::ranges::copy(scratch, state.y.begin());
  return cause;
}

Status Solver::Implementation::fail_to_start(Status cause) {
  if (cause == Status::bad_weight) {
    start_status_ = Status::invalid_input;
    start_message_ = bad_initial_weight;
  } else {
    start_status_ = cause == Status::stopped ? cause : Status::inconsistent_start;
    start_message_ = no_consistent_values(state.t, solver::cause_of(cause));
  }
  return report(start_status_, start_message_);
}

Complaint Solver::Implementation::allocate() {
  const linear::Shape system = shape();
  try {
    std::optional<std::size_t> krylov_dimension;
    if (problem.krylov) {
      krylov_dimension = gmres_settings(*problem.krylov, system.size).dimension;
    }
    matrices.allocate(problem);
    history_.resize((bdf::highest_order + 1) * system.size);
    initialization_scratch_.resize(problem.initialization ? system.size : 0);
    crossed.resize(problem.events.crossings.size());
    workspace_.reshape(system, krylov_dimension, crossed.size());
    return std::nullopt;
  } catch (const std::bad_alloc&) {
  } catch (const std::length_error&) {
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
  return t_out == state.t ? arrive() : run(t_out, single_step);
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
  return {model, settings, {run_state, history_, matrices.lend(), state.y, state.yp, workspace_}};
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
    report(Status::stopped, "at t = " + text(state.t) + " a callback threw an exception");
    throw;
  }
  const bool too_tight = outcome.status() == Status::too_much_accuracy;
  return conclude(outcome, t_out, too_tight ? run.excess_accuracy() : 0);
}

Status Solver::Implementation::conclude(const solver::Outcome& outcome, double t_out,
                                        double excess_accuracy) {
  state.t = outcome.t;
  clip(state);
  if (outcome.status() == Status::ok && outcome.arrival == solver::Arrival::root) {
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
  // The lengths are the same, so these assignments allocate nothing.
  state = from;
  slope_is_given_ = !from.yp.empty();
  problem.parameters = parameters;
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
  if (Complaint complaint = api::check_options(changed, shape().size)) {
    return report(Status::invalid_input, std::move(*complaint));
  }
  if (changed.controller != options.controller) {
    run_state.control = {.order = {.settled = true}};
    run_state.matrix.cj_factored = 0;
  }
  options = std::move(changed);
  choose_strictness();
  return unusable_ || start_status_ != Status::ok ? prepare() : report(Status::ok);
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
  bdf::History(run_state.grid, history_, shape().size).interpolate(t, result.y, result.yp);
  clip(result);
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
