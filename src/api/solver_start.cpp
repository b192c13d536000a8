// How a Solver comes to consistent values: at its start, at a restart, and after a jump.
#include <algorithm>
#include <cmath>

#include "api/extended_run.hpp"
#include "api/solver_implementation.hpp"
#include "solver/causes.hpp"

namespace smoothdae {
namespace {

constexpr std::string_view no_values = "no consistent initial values were found";
constexpr std::string_view no_sensitivities =
    "the sensitivities or quadratures could not be started";

std::string failure(double t, std::string_view what, std::string_view cause) {
  return "at t = " + api::text(t) + " " + std::string(what) + ": " + std::string(cause);
}

}  // namespace

// What the state lacks is as at the problem's start. Its lengths stay, so nothing is allocated.
void Solver::Implementation::take_over(const State& from) {
  slope_is_given_ = !from.yp.empty();
  state.t = from.t;
  state.y = from.y;
  state.yp = from.yp;
  state.quadratures = from.quadratures;
  if (from.sensitivities.empty()) {
    api::start_sensitivities(problem, state);
    extension_.note_initial_values(problem, options, state.y);
  } else {
    state.sensitivities = from.sensitivities;
  }
  api::complete(problem, state);
}

Status Solver::Implementation::initialise() {
  return initialise(options.stop_time.value_or(state.t) < state.t ? -1 : 1);
}

// `direction` is that of the run, as far as it is known.
Status Solver::Implementation::initialise(double direction) {
  start_status_ = Status::ok;
  jump_is_due_ = follows_the_event_ = false;
  matrices.forget_the_past();
  extension_.choose_scales(problem);
  extension_.choose_tolerances(options);
  try {
    if (const Status cause = make_state_consistent(); cause != Status::ok) {
      return fail_to_start(cause, no_values);
    }
    if (const Status cause = start_extension(direction); cause != Status::ok) {
      return fail_to_start(cause, no_sensitivities);
    }
    const Status cause = state_functions().derive(state);
    return cause == Status::ok
               ? report(cause)
               : fail_to_start(cause, "the derived quantities could not be evaluated");
  } catch (...) {
    api::forget_derived(state);
    start_status_ = Status::inconsistent_start;
    start_message_ = failure(state.t, no_values, "a callback threw an exception");
    report(start_status_, start_message_);
    throw;
  }
}

Status Solver::Implementation::make_state_consistent() {
  if (!slope_is_given_) {
    state.yp.assign(state.y.size(), 0.0);
  }
  if (problem.initialization) {
    return make_consistent(*problem.initialization);
  }
  if (slope_is_given_) {
    return Status::ok;
  }
  return problem.explicit_form ? find_slope() : find_slope_by({});
}

Status Solver::Implementation::make_consistent(const Initialization& wish) {
  initialization_scratch_.resize(state.y.size());
  choose_strictness();
  api::ProblemModel model(problem, options, matrices.constant_mass(), api::Purpose::initial_values);
  solver::Run run = make_run(model);
  if (extension_.blocks.is_plain()) {
    return api::initialise(run, wish, state.t, options.stop_time, initialization_scratch_);
  }
  extension_.pack(state);
  const Status cause =
      api::initialise(run, wish, state.t, options.stop_time, initialization_scratch_);
  std::copy_n(extension_.y.begin(), state.y.size(), state.y.begin());
  std::copy_n(extension_.yp.begin(), state.y.size(), state.yp.begin());
  return cause;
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
  return find_slope_by(mass.natural_initialization());
}

Status Solver::Implementation::find_slope_by(const Initialization& wish) {
  const std::span<double> scratch(history_.data(), state.y.size());
  std::ranges::copy(state.y, scratch.begin());
  Status cause = make_consistent(wish);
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

template <class Search>
Status Solver::Implementation::search_extension(Search search) {
  choose_strictness();
  api::ProblemModel model(problem, options, matrices.constant_mass(), api::Purpose::initial_values);
  solver::Run run = make_run(model);
  api::ExtendedRun extended(problem, options, matrices.constant_mass(), extension_, run);
  const Status cause = search(extended);
  if (cause == Status::ok) {
    extension_.unpack(extension_.y, extension_.yp, state);
  }
  return cause;
}

Status Solver::Implementation::start_extension(double direction) {
  if (extension_.blocks.is_plain()) {
    return Status::ok;
  }
  const double horizon = api::horizon_of(direction, state.t, options.stop_time);
  return search_extension([&](api::ExtendedRun& extended) {
    return extended.start_from(state, horizon, initialization_scratch_);
  });
}

// Euler steps take a mode that dies within them for an algebraic variable. That does no harm unless
// an output comes as soon.
Status Solver::Implementation::refine_start(double t_out) {
  if (has_stepped() || std::abs(t_out - state.t) >= 1e-3 * extension_.relaxed_over) {
    return Status::ok;
  }
  const Status cause = search_extension(
      [&](api::ExtendedRun& extended) { return extended.relax_again(state.t, t_out - state.t); });
  return cause == Status::ok ? cause : fail_to_start(cause, no_sensitivities);
}

// Goes on from an event. The counts and the stop time stay, and so does a jump that fails.
Status Solver::Implementation::jump() {
  if (!follows_the_event_ && present_again(true) != Status::ok) {
    return status;
  }
  follows_the_event_ = false;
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
  const double direction = run_state.grid.direction();
  run_state = {.statistics = run_state.statistics};
  slope_is_given_ = problem.initialization.has_value();
  return initialise(direction);
}

Status Solver::Implementation::fail_to_start(Status cause, std::string_view what) {
  api::forget_derived(state);
  if (cause == Status::bad_weight) {
    start_status_ = Status::invalid_input;
    start_message_ = bad_initial_weight;
  } else {
    start_status_ = cause == Status::stopped ? cause : Status::inconsistent_start;
    start_message_ = failure(state.t, what, solver::cause_of(cause));
  }
  return report(start_status_, start_message_);
}

}  // namespace smoothdae
