#include "simulation/initializer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "diagnosis/examination.hpp"
#include "start/initialization.hpp"

namespace smoothdae::simulation {
namespace {

using problem::Purpose;

constexpr std::string_view no_sensitivities =
    "the sensitivities or quadratures could not be started";

}  // namespace

void Initializer::allocate(const Problem& problem) {
  const Blocks blocks = problem::blocks_of(problem);
  const auto& wish = problem.initialization;
  const bool restarts_itself = !problem.events.jumps.empty() || !problem.breakpoints.empty();
  natural.unknowns.resize(restarts_itself ? blocks.state : 0);
  unknowns_.resize(wish || restarts_itself || blocks.directions > 0 ? blocks.state : 0);
  state_scratch_.make_room(wish || restarts_itself ? blocks.state : 0);
  if (blocks.directions > 0) {
    sensitivity_scratch.make_room(blocks, wish && !wish->differentiated_equations.empty());
  }
}

template <class Work>
Status Initializer::with_sensitivity_search(Engine& engine, Work work) {
  return engine.with_integrator(
      Purpose::initial_values, engine.options.stop_time,
      [&](run::Integrator& integrator, auto& /*model*/) {
        start::SensitivitySearch search(integrator.context(), sensitivity_scratch);
        const Status cause = work(search);
        if (cause == Status::ok) {
          engine.augmented.unpack(engine.augmented.y, engine.augmented.yp, engine.state);
        }
        return cause;
      });
}

Initializer::Outcome Initializer::initialise(Engine& engine, double direction) {
  findings_ = {};
  if (const Status cause = find_state(engine); cause != Status::ok) {
    return {cause, no_values, std::move(findings_)};
  }
  if (!engine.augmented.blocks.is_plain()) {
    const double horizon = start::horizon_of(direction, engine.state.t, engine.options.stop_time);
    const Status cause = with_sensitivity_search(
        engine, [&](auto& search) { return start_auxiliary(engine, search, horizon); });
    if (cause != Status::ok) {
      return {cause, no_sensitivities};
    }
  }
  problem::forget_derived(engine.state);
  return {engine.state_functions().derive(engine.state),
          "the derived quantities could not be evaluated"};
}

Status Initializer::find_state(Engine& engine) {
  State& state = engine.state;
  if (!slope_is_given) {
    state.yp.assign(state.y.size(), 0.0);
  }
  if (const auto& wish = engine.problem.initialization; wish || slope_is_given) {
    return wish ? search(engine, *wish) : Status::ok;
  }
  if (engine.mass && engine.ranks().all(engine.mass->can_divide())) {
    return divide_by_the_mass(engine);
  }
  if (const Status cause = classify_variables(engine); cause != Status::ok) {
    return cause;
  }
  const std::span<double> given =
      std::span(engine.memory.history).first(state.y.size());  // It is not yet in use.
  base::copy(state.y, given);
  Status cause = search(engine, natural);
  if (cause == Status::singular_matrix || cause == Status::newton_failed) {
    // No component is plainly algebraic, or the index is above 1. So y has to be consistent as it
    // is, and a short implicit Euler step tells y'.
    base::copy(given, state.y);
    std::ranges::fill(state.yp, 0.0);
    cause = search(engine, {.unknowns = std::vector(state.y.size(), Unknown::both),
                            .time_scale = natural.time_scale});
    base::copy(given, state.y);
  }
  return cause;
}

Status Initializer::search(Engine& engine, const Initialization& wish) {
  State& state = engine.state;
  problem::AugmentedState& augmented = engine.augmented;
  const std::optional<double> stop_time = engine.options.stop_time;
  unknowns_.resize(state.y.size());
  return engine.with_integrator(
      Purpose::initial_values, stop_time, [&](run::Integrator& integrator, auto& /*model*/) {
        if (!augmented.blocks.is_plain()) {
          augmented.pack(state);
        }
        const Status cause = start::initialise(
            wish, state.t, stop_time, engine.ranks(), unknowns_, [&](const start::Task& task) {
              return start::find_state(integrator.context(), task, state_scratch_).status;
            });
        findings_ = cause == Status::ok
                        ? Diagnosis()
                        : diagnosis::examine(integrator, {cause, state.t, 0, wish.time_scale});
        if (!augmented.blocks.is_plain()) {
          std::copy_n(augmented.y.begin(), state.y.size(), state.y.begin());
          std::copy_n(augmented.yp.begin(), state.y.size(), state.yp.begin());
        }
        return cause;
      });
}

// A variable is algebraic if its column of M is zero, or else if even a huge slope of it changes no
// equation. That costs one residual call for each, so large and distributed systems skip it.
Status Initializer::classify_variables(Engine& engine) {
  constexpr std::size_t most_unknowns_probed = 5000;
  State& state = engine.state;
  const std::size_t size = state.y.size();
  natural.unknowns.resize(size, Unknown::derivative);
  for (std::size_t j = 0; engine.mass && j < size; ++j) {
    natural.unknowns[j] = engine.mass->natural_unknown(j);
  }
  if (knows_unknowns || engine.mass || size > most_unknowns_probed || engine.agreement) {
    return Status::ok;
  }
  problem::ProblemModel model = engine.make_model(Purpose::initial_values);
  Equations equations(model, engine.statistics());
  start::StateScratch& scratch = state_scratch_;
  scratch.make_room(size);
  std::vector<double>& weights = engine.memory.workspace.step.weights;
  model.weigh(state.y, std::span(weights).first(size));
  const Iterate at{state.t, state.y, state.yp};
  Status cause = equations.residual(at, scratch.residual);
  jacobian::DirectionalDifference difference(equations, at, scratch.differences, scratch.residual);
  for (std::size_t j = 0; j < size && cause == Status::ok; ++j) {
    scratch.step[j] = 0x1p60 * (std::abs(state.y[j]) + weights[j]) / natural.time_scale;
    const Status answer =
        difference.along({.yp = scratch.step}, jacobian::Stencil::forward, 1, scratch.value);
    scratch.step[j] = 0;
    const bool algebraic = answer == Status::ok && largest_magnitude(scratch.value) == 0;
    natural.unknowns[j] = algebraic ? Unknown::value : Unknown::derivative;
    cause = answer == Status::stopped ? answer : cause;
  }
  knows_unknowns = cause == Status::ok;
  return cause == Status::stopped ? cause : Status::ok;
}

// The slope of an explicit form whose M is diagonal follows from its residual at y' = 0.
Status Initializer::divide_by_the_mass(Engine& engine) {
  State& state = engine.state;
  problem::ProblemModel model = engine.make_model(Purpose::stepping);
  Equations equations(model, engine.statistics());
  const std::span<double> residual = engine.memory.workspace.step.residual;
  const Status cause = equations.residual({state.t, state.y, state.yp}, residual);
  if (const auto row = equations.non_finite_row()) {
    findings_ = {.trouble = Trouble::outside_the_domain, .t = state.t, .equations = {{*row, 1}}};
  }
  if (cause != Status::ok) {
    return cause;
  }
  engine.mass->divide(residual, state.yp);
  if (!engine.ranks().all(all_finite(state.yp))) {
    std::ranges::fill(state.yp, 0.0);
    return Status::non_finite;
  }
  return Status::ok;
}

// The model may be evaluated over the signed `horizon`.
Status Initializer::start_auxiliary(Engine& engine, start::SensitivitySearch& search,
                                    double horizon) {
  const State& state = engine.state;
  problem::AugmentedState& augmented = engine.augmented;
  augmented.pack(state);
  relaxed_over = 0;
  Status status = search.find_quadrature_slopes(state.t, 0);
  if (status != Status::ok || state.sensitivities.empty()) {
    return status;
  }
  // If the start moves by dt and its values by dy, the solution at a fixed time moves by dy - y'
  // dt.
  for (std::size_t k = 0; k < augmented.blocks.directions; ++k) {
    add_multiple(augmented.blocks.block(augmented.y, k + 1), -state.sensitivities[k].t,
                 augmented.blocks.block(augmented.yp, 0));
  }
  status = find_sensitivities(engine, search, horizon);
  return status == Status::ok ? search.find_quadrature_sensitivity_slopes(state.t, 0) : status;
}

Status Initializer::find_sensitivities(Engine& engine, start::SensitivitySearch& search,
                                       double horizon) {
  const Problem& problem = engine.problem;
  const double t = engine.state.t;
  const RankGroup ranks = engine.ranks();
  if (problem.initialization) {
    const Initialization& wish = *problem.initialization;
    const Status status =
        start::initialise(wish, t, engine.options.stop_time, ranks, unknowns_,
                          [&](const start::Task& task) { return search.solve(task); });
    if (status != Status::ok || problem::has_derivative(problem) ||
        ranks.all(wish.differentiated_equations.empty())) {
      return status;
    }
    // Values on the true constraints miss those of differences by the truncation error. If this
    // fails, the first step may still take that jump.
    const bool stopped = search.relax(t, horizon, problem.indices) == Status::stopped;
    return stopped ? Status::stopped : Status::ok;
  }
  if (ranks.any(std::ranges::find(problem.indices, 3) != problem.indices.end())) {
    return Status::ok;
  }
  // Where it is plain which variables are algebraic, one matrix does it. GMRES would take long to
  // find that it is not.
  if (!problem.krylov) {
    for (std::size_t j = 0; j < unknowns_.size(); ++j) {
      unknowns_[j] = engine.mass ? engine.mass->natural_unknown(j) : Unknown::derivative;
    }
    const Status status = search.solve({.t = t,
                                        .h = horizon,
                                        .horizon = horizon,
                                        .unknowns = unknowns_,
                                        .controls = {.artificial_steps = 1}});
    if (status == Status::ok || status == Status::stopped) {
      return status;
    }
  }
  relaxed_over = std::abs(horizon);
  const Status status = search.relax(t, horizon, problem.indices);
  // Without a stop time the run may be meant to go backwards, where the model does hold.
  const bool outside = is_outside_the_domain(status);
  return outside && !engine.options.stop_time ? search.relax(t, -horizon, problem.indices) : status;
}

// Euler steps take a mode that dies within them for an algebraic variable. That does no harm unless
// an output comes as soon. And where nothing changes for far longer, their slopes are round-off.
Initializer::Outcome Initializer::refine(Engine& engine, double t_out) {
  const State& state = engine.state;
  const double way = std::abs(t_out - state.t);
  if (relaxed_over == 0 ||
      (way >= 1e-3 * relaxed_over &&
       jacobian::time_of_change(state.y, state.yp, way, engine.ranks()) <= 1e4 * relaxed_over)) {
    return {};
  }
  const auto relax_again = [&](start::SensitivitySearch& search) {
    search.undo();
    const Status status = search.relax(state.t, t_out - state.t, engine.problem.indices);
    relaxed_over = status == Status::ok ? way : relaxed_over;
    return status == Status::ok ? search.find_quadrature_sensitivity_slopes(state.t, 0) : status;
  };
  return {with_sensitivity_search(engine, relax_again), no_sensitivities};
}

}  // namespace smoothdae::simulation
