// How a Solver comes to consistent values: at its start, and whenever it starts again.
#include <algorithm>
#include <cmath>

#include "api/solver_implementation.hpp"
#include "diagnosis/examination.hpp"
#include "linear/moved.hpp"

namespace smoothdae {
namespace {

constexpr std::string_view no_values = "no consistent initial values were found";
constexpr std::string_view no_sensitivities =
    "the sensitivities or quadratures could not be started";

// Each takes a residual call. Nor are those of a slice probed.
constexpr std::size_t most_unknowns_probed = 5000;

}  // namespace

// What the state lacks is as at the problem's start. Its lengths stay, so nothing is allocated.
void Solver::Implementation::take_over(const State& from) {
  progress_.slope_is_given = !from.yp.empty();
  state.t = from.t;
  state.y = from.y;
  state.yp = from.yp;
  state.quadratures = from.quadratures;
  if (from.sensitivities.empty()) {
    api::start_sensitivities(problem, state);
    extension_.note_initial_values(problem, options, state.y, team());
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
  lasting_status_ = Status::ok;
  findings_ = {};
  cancelled_ = false;
  spread_.forget_exceptions();
  progress_.direction = direction;
  progress_.jump_is_due = progress_.follows_the_event = false;
  matrices.forget_the_past();
  extension_.choose_scales(problem);
  extension_.choose_tolerances(options, team());
  try {
    if (const Status cause = make_state_consistent(); cause != Status::ok) {
      return fail_to_start(cause, no_values);
    }
    if (const Status cause = start_extension(direction); cause != Status::ok) {
      return fail_to_start(cause, no_sensitivities);
    }
    api::forget_derived(state);
    const Status cause = state_functions().derive(state);
    return cause == Status::ok
               ? report(cause)
               : fail_to_start(cause, "the derived quantities could not be evaluated");
  } catch (...) {
    fail_to_start_by_an_exception(no_values);
    throw;
  }
}

Status Solver::Implementation::make_state_consistent() {
  if (!progress_.slope_is_given) {
    state.yp.assign(state.y.size(), 0.0);
  }
  if (problem.initialization) {
    return make_consistent(*problem.initialization);
  }
  if (progress_.slope_is_given) {
    return Status::ok;
  }
  if (problem.explicit_form) {
    return find_slope();
  }
  const Status cause = find_natural_unknowns();
  return cause == Status::ok ? find_slope_by(natural_) : cause;
}

Status Solver::Implementation::make_consistent(const Initialization& wish) {
  initialization_scratch_.resize(state.y.size());
  choose_strictness();
  api::ProblemModel model = make_model(api::Purpose::initial_values);
  solver::Run run = make_run(model, options.stop_time);
  const bool extended = !extension_.blocks.is_plain();
  if (extended) {
    extension_.pack(state);
  }
  const Status cause =
      api::initialise(run, wish, state.t, options.stop_time, initialization_scratch_);
  if (cause != Status::ok) {
    findings_ = smoothdae::diagnosis::examine(run, {cause, state.t, 0, wish.time_scale});
  }
  if (extended) {
    std::copy_n(extension_.y.begin(), state.y.size(), state.y.begin());
    std::copy_n(extension_.yp.begin(), state.y.size(), state.yp.begin());
  }
  return cause;
}

// A variable is algebraic if even a huge slope of it changes no equation.
Status Solver::Implementation::find_natural_unknowns() {
  const std::size_t size = state.y.size();
  if (knows_natural_ || size > most_unknowns_probed || spread_) {
    return Status::ok;
  }
  natural_.unknowns.resize(size);
  api::ProblemModel model = make_model(api::Purpose::initial_values);
  linear::Equations equations(model, run_state.statistics);
  const linear::Iterate at{.t = state.t, .y = state.y, .yp = state.yp};
  const std::span<double> base(history_.data(), size);
  const std::span<double> moved(history_.data() + size, size);
  const std::span<double> weights(history_.data() + 2 * size, size);
  model.weigh(state.y, weights);
  Status cause = equations.residual(at, base);
  for (std::size_t j = 0; j < size && cause == Status::ok; ++j) {
    const double size_of_y = std::abs(state.y[j]) + weights[j];
    const linear::Moved huge_slope(at, j, 0, 0x1p60 * size_of_y / natural_.time_scale);
    const Status answer = equations.residual_for_a_difference(at, moved);
    const bool algebraic = answer == Status::ok && std::ranges::equal(base, moved);
    natural_.unknowns[j] = algebraic ? Unknown::value : Unknown::derivative;
    cause = answer == Status::stopped ? answer : cause;
  }
  knows_natural_ = cause == Status::ok;
  return cause == Status::stopped ? cause : Status::ok;
}

// Of an explicit form, from y' = 0. The history is not yet in use, and serves as scratch.
Status Solver::Implementation::find_slope() {
  const api::ConstantMass& mass = *matrices.constant_mass();
  const std::span<double> scratch(history_.data(), state.y.size());
  if (team().all(mass.can_divide())) {
    api::ProblemModel model = make_model(api::Purpose::stepping);
    linear::Equations equations(model, run_state.statistics);
    const Status cause = equations.residual({.t = state.t, .y = state.y, .yp = state.yp}, scratch);
    if (const auto row = equations.non_finite_row()) {
      findings_ = {.trouble = Trouble::outside_the_domain, .t = state.t, .equations = {{*row, 1}}};
    }
    if (cause != Status::ok) {
      return cause;
    }
    mass.divide(scratch, state.yp);
    if (!team().all(linear::all_finite(state.yp))) {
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
  findings_ = {};
  cause = make_consistent(
      {.unknowns = std::vector(state.y.size(), Unknown::both), .time_scale = wish.time_scale});
  std::ranges::copy(scratch, state.y.begin());
  return cause;
}

template <class Search>
Status Solver::Implementation::search_extension(Search search) {
  choose_strictness();
  findings_ = {};
  api::ProblemModel model = make_model(api::Purpose::initial_values);
  solver::Run run = make_run(model, options.stop_time);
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
// an output comes as soon. And where nothing changes for far longer, their slopes are round-off.
Status Solver::Implementation::refine_start(double t_out) {
  const double relaxed_over = extension_.relaxed_over;
  if (has_stepped() || relaxed_over == 0) {
    return Status::ok;
  }
  const double way = std::abs(t_out - state.t);
  if (way >= 1e-3 * relaxed_over &&
      solver::time_of_change(state.y, state.yp, way, team()) <= 1e4 * relaxed_over) {
    return Status::ok;
  }
  const Status cause = search_extension(
      [&](api::ExtendedRun& extended) { return extended.relax_again(state.t, t_out - state.t); });
  return cause == Status::ok ? cause : fail_to_start(cause, no_sensitivities);
}

}  // namespace smoothdae
