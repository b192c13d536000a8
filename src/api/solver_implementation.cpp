// How a Solver is made, restarted and given other options.
#include "api/solver_implementation.hpp"

#include <algorithm>
#include <cmath>
#include <new>
#include <stdexcept>
#include <utility>

#include "api/extension_checks.hpp"
#include "api/settings.hpp"

namespace smoothdae {

using api::Complaint;
using api::gmres_settings;
using api::strictness;
using api::text;

Solver::Implementation::Implementation(Problem given_problem, Options given_options)
    : Implementation(std::move(given_problem), std::move(given_options), Unstarted()) {
  within_the_memory([this] { return prepare(); });
}

Solver::Implementation::Implementation(Problem given_problem, Options given_options,
                                       Unstarted /*tag*/)
    : problem(std::move(given_problem)),
      options(std::move(given_options)),
      state{problem.t0},
      spread_(problem),
      progress_{.slope_is_given = !problem.yp0.empty(), .jumps = {.t = problem.t0}} {
  bad_problem_ = spread_.agree(api::unless_memory_runs_out(
      [this] { return take_the_problem(); }, [this] { return api::no_memory_for(problem); }));
  bad_problem_ = bad_problem_ ? bad_problem_ : spread_.compare(problem);
  spread_.adapt(problem);
  for (Direction& direction : problem.sensitivities) {
    std::ranges::sort(direction.parameters, {}, &Entry::index);
  }
  if (!bad_problem_) {
    std::ranges::sort(problem.breakpoints);
  }
}

// The slopes move into the state, since a large problem needs the memory.
Complaint Solver::Implementation::take_the_problem() {
  Complaint complaint = api::check_problem(problem, team());
  state.yp = std::exchange(problem.yp0, {});
  state.y = problem.y0;
  return complaint;
}

Status Solver::Implementation::prepare() {
  return make_usable() == Status::ok ? initialise() : status;
}

Status Solver::Implementation::make_usable() {
  const bool is_new = state.sensitivities.empty();
  unusable_ = bad_problem_;
  if (!unusable_) {
    unusable_ = check(options);
  }
  if (!unusable_) {
    unusable_ = spread_.agree(allocate());
  }
  if (unusable_) {
    return report(Status::invalid_input, *unusable_);
  }
  problem.indices.resize(team().any(api::has_high_index(problem)) ? shape().size : 0, 1);
  note_options();
  if (is_new) {
    extension_.note_initial_values(problem, options, state.y, team());
  }
  return Status::ok;
}

void Solver::Implementation::choose_strictness() {
  strictness_ = strictness(options.rtol, recording.controller(options), team());
}

Complaint Solver::Implementation::check(const Options& wanted) const {
  const Complaint complaint = spread_.agree(api::first_of(
      {api::check_options(wanted, shape().size), api::check_extension(wanted, problem)}));
  return complaint ? complaint : spread_.compare(wanted);
}

Complaint Solver::Implementation::check(std::optional<double> stop_time) const {
  const Complaint complaint = spread_.agree(api::check_stop_time(stop_time));
  return complaint ? complaint : spread_.compare({{"stop_time", stop_time.value_or(HUGE_VAL)}});
}

Complaint Solver::Implementation::allocate() {
  if (!api::memory_holds(api::bytes_for(problem))) {
    return api::no_memory_for(problem);
  }
  const linear::Shape system = shape();
  try {
    std::optional<std::size_t> krylov_dimension;
    if (problem.krylov) {
      krylov_dimension = gmres_settings(*problem.krylov, team().total(system.size)).dimension;
      last_set_up_.y.resize(problem.krylov->set_up ? system.size : 0);
      last_set_up_.yp.resize(last_set_up_.y.size());
      workspace_.krylov.lifts.reshape(problem.krylov->precondition ? 0 : system.size);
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
    }
    api::complete(problem, state);
    return std::nullopt;
  } catch (const std::exception&) {  // No callback has run, so it is bad_alloc or length_error.
    release();
    return api::no_memory_for(problem);
  }
}

// A solver that was refused must not sit on the memory that its caller needs to go on.
void Solver::Implementation::release() {
  matrices = {};
  history_ = std::vector<double>();
  last_set_up_ = {};
  workspace_ = {};
  extension_ = {};
  function_scratch_ = {};
  initialization_scratch_ = {};
}

Status Solver::Implementation::restart(const State& from, const std::vector<double>& parameters,
                                       std::optional<double> stop_time) {
  Complaint complaint =
      unusable_ ? unusable_ : spread_.agree(api::check_restart(from, problem, parameters));
  complaint = complaint ? complaint : spread_.compare(from, parameters);
  complaint = complaint ? complaint : check(stop_time);
  if (complaint) {
    return report(Status::invalid_input, std::move(*complaint));
  }
  problem.parameters = parameters;
  take_over(from);
  options.stop_time = stop_time;
  run_state = {};
  recording.clear();
  profile = {};
  progress_.at_breakpoint = knows_natural_ = false;
  natural_.time_scale = Initialization().time_scale;
  progress_.jumps = {.t = state.t};
  std::ranges::fill(crossed, 0);
  return initialise();
}

Status Solver::Implementation::set_stop_time(std::optional<double> t) {
  if (Complaint complaint = check(t)) {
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
    forget_the_controller();
  }
  options = std::move(changed);
  note_options();
  choose_strictness();
  if (unusable_ || failed_to_start()) {
    return prepare();
  }
  lasting_status_ = Status::ok;
  extension_.choose_tolerances(options, team());
  return report(Status::ok);
}

void Solver::Implementation::forget_the_controller() {
  run_state.control = {.order = {.settled = true}};
  run_state.matrix.cj_factored = 0;
}

void Solver::Implementation::report_an_exception() {
  report(Status::stopped, "at t = " + text(state.t) + " a callback threw an exception");
}

Status Solver::Implementation::report(Status outcome) {
  return report(outcome, {});
}

Status Solver::Implementation::report(Status outcome, std::string explanation) {
  status = outcome;
  message = std::move(explanation);
  if (const Complaint thrown = outcome == Status::stopped ? spread_.exception() : std::nullopt) {
    message += " (" + *thrown + ")";
  }
  diagnosis = {};
  return status;
}

}  // namespace smoothdae
