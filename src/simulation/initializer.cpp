#include "simulation/initializer.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "diagnosis/examination.hpp"
#include "problem/events.hpp"
#include "start/algebraic.hpp"
#include "start/initialization.hpp"
#include "start/relaxation.hpp"
#include "start/resumption.hpp"

namespace smoothdae::simulation {
namespace {

using problem::Purpose;

constexpr std::string_view no_sensitivities =
    "the sensitivities or quadratures could not be started";

bool may_need_other_unknowns(Status failure) {
  return failure == Status::singular_matrix || failure == Status::newton_failed;
}

// The time over which a search looks at the model: that of a few dozen steps, once any are known.
double horizon_for(const Engine& engine, double at_the_start) {
  constexpr double steps = 32;
  return engine.horizon(engine.before_the_restart.step > 0 ? steps * engine.typical_step()
                                                           : at_the_start);
}

bool has_index_3(const Engine& engine) {
  const std::vector<int>& indices = engine.problem.indices;
  return engine.ranks().any(std::ranges::find(indices, 3) != indices.end());
}

// The values a time dt later, of all variables but those that are listed with a high index.
void take_values(const start::Relaxed& found, double dt, std::span<const int> indices, Vector y) {
  for (std::size_t j = 0; j < found.y.size(); ++j) {
    y[j] = indices.empty() || indices[j] == 1 ? found.y[j] + dt * found.yp[j] : y[j];
  }
}

void take_rates(const start::Relaxed& found, std::span<const int> indices, bool is_of_index_3,
                Vector yp, Vector acceleration) {
  for (std::size_t j = 0; j < found.yp.size(); ++j) {
    const int index = indices.empty() ? 1 : indices[j];
    yp[j] = index == 1 || !is_of_index_3 ? found.yp[j] : yp[j];
    if (!acceleration.empty()) {
      acceleration[j] = index == 1 ? found.acceleration[j] : 0;
    }
  }
}

}  // namespace

void Initializer::allocate(const Problem& problem) {
  const Blocks blocks = problem::blocks_of(problem);
  const auto& wish = problem.initialization;
  const bool searches = wish || problem::has_jumps(problem) || !problem.breakpoints.empty();
  natural.unknowns.resize(searches || blocks.directions > 0 ? blocks.state : 0);
  natural.signs = wish ? wish->signs : std::vector<Sign>();
  unknowns_.resize(natural.unknowns.size());
  state_scratch_.make_room(searches ? blocks.state : 0);
  if (blocks.directions > 0) {
    sensitivity_scratch.make_room(blocks, wish && !wish->differentiated_equations.empty());
  }
}

void Initializer::forget_the_run() {
  knows_unknowns = false;
  std::ranges::fill(natural.unknowns, Unknown::derivative);
  natural.time_scale = Initialization().time_scale;
}

// Returns work(integrator), which is to change only the state's part of the whole vectors.
template <class Work>
Status Initializer::with_the_state(Engine& engine, Purpose purpose, Work work) {
  State& state = engine.state;
  problem::AugmentedState& augmented = engine.augmented;
  return engine.with_integrator(
      purpose, engine.options.stop_time, [&](run::Integrator& integrator, auto& /*model*/) {
        if (augmented.blocks.is_plain()) {
          return work(integrator);
        }
        std::ranges::copy(state.y, augmented.y.begin());
        std::ranges::copy(state.yp, augmented.yp.begin());
        const Status cause = work(integrator);
        std::copy_n(augmented.y.begin(), state.y.size(), state.y.begin());
        std::copy_n(augmented.yp.begin(), state.y.size(), state.yp.begin());
        return cause;
      });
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

Initializer::Outcome Initializer::initialise(Engine& engine, bool follows_a_discontinuity) {
  findings_ = {};
  if (!engine.augmented.blocks.is_plain()) {
    engine.augmented.pack(engine.state);
  }
  engine.note_the_sizes();
  const bool seeks_scales = engine.options.atol.is_automatic() && !follows_a_discontinuity &&
                            (engine.problem.initialization || !slope_is_given);
  if (const Status cause = seeks_scales ? find_state_and_scales(engine)
                                        : find_state(engine, follows_a_discontinuity);
      cause != Status::ok) {
    return {cause, no_values, std::move(findings_)};
  }
  if (!engine.augmented.blocks.is_plain()) {
    const double horizon = horizon_for(engine, engine.direction);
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

// The problem's initialization if that says what to seek, and otherwise the natural one.
const Initialization& Initializer::wish_of(const Engine& engine) const {
  const auto& wish = engine.problem.initialization;
  const bool is_stated = wish && engine.ranks().any(!wish->unknowns.empty() ||
                                                    !wish->differentiated_equations.empty());
  return is_stated ? *wish : natural;
}

bool Initializer::needs_euler_steps(const Engine& engine) const {
  return &wish_of(engine) == &natural && natural.unknowns.front() == Unknown::both;
}

Status Initializer::find_state(Engine& engine, bool follows_a_discontinuity) {
  const auto& wish = engine.problem.initialization;
  if (!slope_is_given) {
    engine.state.yp.assign(engine.state.y.size(), 0.0);
  } else if (!wish) {
    return Status::ok;
  }
  if (&wish_of(engine) != &natural) {
    return resume_or_search(engine);
  }
  if (!wish && engine.mass && engine.ranks().all(engine.mass->can_divide())) {
    return divide_by_the_mass(engine);
  }
  natural.unknowns.resize(engine.state.y.size());
  unknowns_.resize(engine.state.y.size());
  natural.time_scale = wish ? wish->time_scale : natural.time_scale;
  // A search that has once been in vain is not repeated, unless only GMRES was to blame.
  const bool is_in_vain = (needs_euler_steps(engine) && !engine.problem.krylov) ||
                          (!engine.problem.indices.empty() && follows_a_discontinuity);
  const Status cause = is_in_vain ? Status::singular_matrix : find_natural_unknowns(engine);
  if (!may_need_other_unknowns(cause)) {
    return cause;
  }
  // The null space of dF/dy' is not that of zero columns, or the index is above 1.
  std::ranges::fill(natural.unknowns, Unknown::both);
  const Status relaxed = relax(engine, follows_a_discontinuity);
  if (relaxed != Status::ok || !engine.problem.krylov || is_in_vain) {
    return relaxed == Status::ok || relaxed == Status::stopped ? relaxed : cause;
  }
  // GMRES leaves the slopes of short steps inexact. With consistent values it may now find them,
  // although the matrix for that is singular.
  const Status again = find_natural_unknowns(engine);
  std::ranges::fill(natural.unknowns, Unknown::both);
  return again == Status::stopped ? again : Status::ok;
}

// A search that fails for its unknowns leaves the state as it was.
Status Initializer::find_natural_unknowns(Engine& engine) {
  State& state = engine.state;
  const std::span<double> given(engine.memory.history);  // It is not yet in use.
  const std::span<double> given_y = given.first(state.y.size());
  const std::span<double> given_yp = given.last(state.y.size());
  base::copy(state.y, given_y);
  base::copy(state.yp, given_yp);
  Status cause = Status::singular_matrix;
  for (const bool thoroughly : {false, true}) {
    const auto algebraic_before = std::ranges::count(natural.unknowns, Unknown::value);
    if (classify_variables(engine, thoroughly) == Status::stopped) {
      return Status::stopped;
    }
    if (thoroughly && engine.ranks().all(std::ranges::count(natural.unknowns, Unknown::value) ==
                                         algebraic_before)) {
      break;
    }
    if (cause = resume_or_search(engine); !may_need_other_unknowns(cause)) {
      break;
    }
    base::copy(given_y, state.y);
    base::copy(given_yp, state.yp);
  }
  return cause;
}

// A discontinuity may change which variables are algebraic. One that no longer is would be given a
// wrong value, so those are confirmed each time. One that has become so makes the search fail, and
// is then found `thoroughly`. A slice cannot tell, as its slopes may matter on other ranks.
Status Initializer::classify_variables(Engine& engine, bool thoroughly) {
  const std::span<Unknown> unknowns = natural.unknowns;
  if (engine.mass || engine.agreement || unknowns.front() == Unknown::both) {
    for (std::size_t j = 0; j < unknowns.size(); ++j) {
      unknowns[j] = engine.mass ? engine.mass->natural_unknown(j) : Unknown::derivative;
    }
    knows_unknowns = false;
  }
  const bool has_algebraic = std::ranges::find(unknowns, Unknown::value) != unknowns.end();
  if (engine.mass || engine.agreement || (knows_unknowns && !has_algebraic && !thoroughly)) {
    return Status::ok;
  }
  State& state = engine.state;
  problem::ProblemModel model = engine.make_model(Purpose::initial_values);
  Equations equations(model, engine.statistics());
  const std::span<double> weights =
      std::span(engine.memory.workspace.step.weights).first(unknowns.size());
  model.weigh(state.y, weights);
  start::AlgebraicProbe probe(equations, {engine.model_time(), state.y, state.yp}, weights,
                              natural.time_scale, state_scratch_);
  Status status = probe.begin();
  if (status == Status::ok && !thoroughly) {
    const jacobian::Finding found =
        has_algebraic ? probe.confirms(unknowns) : probe.has_a_constraint();
    status = found.status;
    thoroughly = found.holds != has_algebraic;
  }
  status = status == Status::ok && thoroughly ? probe.classify(unknowns) : status;
  knows_unknowns = status == Status::ok;
  return status;
}

// The decisions of a resumed search are not recorded, and would make a replay rough. DASPK's
// iteration cannot follow cj.
Status Initializer::resume_or_search(Engine& engine) {
  const Initialization& wish = wish_of(engine);
  const Controller& controller = engine.options.controller;
  const bool may_resume = engine.before_the_restart.step > 0 && !engine.problem.krylov &&
                          !engine.recording.is_active() &&
                          controller.newton != NewtonMode::classic &&
                          engine.problem.indices.empty() && wish.differentiated_equations.empty() &&
                          std::ranges::find(wish.unknowns, Unknown::both) == wish.unknowns.end();
  if (may_resume) {
    const double step = engine.typical_step();
    const start::Resumption task{
        engine.model_time(),  step,
        engine.horizon(step), controller.newton_tolerance * engine.strictness(),
        wish.unknowns,        wish.signs};
    const Status cause =
        with_the_state(engine, Purpose::stepping, [&](run::Integrator& integrator) {
          return start::resume_state(integrator.context(), task, state_scratch_);
        });
    if (cause == Status::ok || cause == Status::stopped) {
      return cause;
    }
  }
  return search(engine);
}

Status Initializer::search(Engine& engine) {
  const Initialization& wish = wish_of(engine);
  const double t = engine.model_time();
  engine.memory.state.matrix = {};
  return with_the_state(engine, Purpose::initial_values, [&](run::Integrator& integrator) {
    const auto find = [&](start::Task task) {
      task.doubts_the_unknowns = &wish == &natural;
      return start::find_state(integrator.context(), task, state_scratch_).status;
    };
    const Status cause =
        start::initialise(wish, t, engine.next_stop(), engine.ranks(), unknowns_, std::cref(find));
    findings_ = cause == Status::ok
                    ? Diagnosis()
                    : diagnosis::examine(integrator, {cause, t, 0, wish.time_scale});
    return cause;
  });
}

// An impulse makes differential variables jump, as a step of its voltage does to the charge of a
// capacitor. At the start it means inconsistent values instead, and at index 3 a broken constraint.
// Then y stays, and the first step has to show whether it will do.
Status Initializer::relax(Engine& engine, bool may_take_an_impulse) {
  const std::vector<int>& indices = engine.problem.indices;
  const bool is_of_index_3 = has_index_3(engine);
  const double t = engine.model_time();
  const double horizon = horizon_for(engine, natural.time_scale);
  // This balances the error h y' of extrapolation against the round-off u / h of slopes.
  const double step = horizon * std::sqrt(round_off * std::max(1.0, std::abs(t / horizon)));
  engine.memory.state.matrix = {};
  return with_the_state(engine, Purpose::initial_values, [&](run::Integrator& integrator) {
    const method::Context& context = integrator.context();
    const start::Relaxed found =
        start::relax_state(context, {t, step, horizon, indices, natural.signs}, state_scratch_);
    const bool allows_an_impulse = may_take_an_impulse && !is_of_index_3;
    const bool takes_y = found.is_resolved && (!found.has_an_impulse || allows_an_impulse);
    const bool is_exact = found.has_true_slopes || found.has_an_impulse || engine.problem.krylov;
    const bool will_do = engine.problem.initialization
                             ? takes_y && is_exact
                             : takes_y || !(found.has_an_impulse && allows_an_impulse);
    if (found.status != Status::ok || !will_do) {
      return found.status == Status::ok ? Status::newton_failed : found.status;
    }
    if (takes_y) {
      take_values(found, engine.state.t - t, is_of_index_3 ? indices : std::span<const int>(),
                  context.y);
    }
    base::copy(found.yp, context.yp.first(found.yp.size()));
    return Status::ok;
  });
}

// Round-off grows by 1/h with each index. So index 2 takes longer steps, and at index 3 the
// variables of a high index keep what they have.
Status Initializer::find_rates(Engine& engine, Vector acceleration) {
  const std::vector<int>& indices = engine.problem.indices;
  const bool is_of_index_3 = has_index_3(engine);
  const double t = engine.model_time();
  const double horizon = engine.horizon(engine.typical_step());
  engine.memory.state.matrix = {};
  const Status status =
      with_the_state(engine, Purpose::initial_values, [&](run::Integrator& integrator) {
        const method::Context& context = integrator.context();
        const double step = (indices.empty() ? 1e-5 : 1e-3) * horizon;
        const start::Relaxed found =
            start::relax_state(context, {t, step, horizon, indices, {}, 1e-6}, state_scratch_);
        if (found.status == Status::ok) {
          take_rates(found, indices, is_of_index_3, context.yp, acceleration);
        }
        return found.status;
      });
  if (status != Status::ok || is_of_index_3 || !has_algebraic_variables(engine)) {
    return status;
  }
  const auto relax = [&](start::SensitivitySearch& search) {
    return search.relax(t, horizon_for(engine, horizon), indices);
  };
  return engine.state.sensitivities.empty() ? status : with_sensitivity_search(engine, relax);
}

bool Initializer::has_algebraic_variables(const Engine& engine) const {
  const std::vector<Unknown>& unknowns = wish_of(engine).unknowns;
  return engine.ranks().any(std::ranges::count(unknowns, Unknown::derivative) !=
                            std::ssize(unknowns));
}

// The slope of an explicit form whose M is diagonal follows from its residual at y' = 0.
Status Initializer::divide_by_the_mass(Engine& engine) {
  State& state = engine.state;
  problem::ProblemModel model = engine.make_model(Purpose::stepping);
  Equations equations(model, engine.statistics());
  const std::span<double> residual = engine.memory.workspace.step.residual;
  const Status cause = equations.residual({engine.model_time(), state.y, state.yp}, residual);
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
  Status status = search.find_quadrature_slopes(engine.model_time(), 0);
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
  return status == Status::ok ? search.find_quadrature_sensitivity_slopes(engine.model_time(), 0)
                              : status;
}

Status Initializer::find_sensitivities(Engine& engine, start::SensitivitySearch& search,
                                       double horizon) {
  const Problem& problem = engine.problem;
  const double t = engine.model_time();
  const RankGroup ranks = engine.ranks();
  const bool takes_euler_steps = needs_euler_steps(engine);
  if (problem.initialization && !takes_euler_steps) {
    const Initialization& wish = wish_of(engine);
    const Status status =
        start::initialise(wish, t, engine.next_stop(), ranks, unknowns_,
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
  if (has_index_3(engine)) {
    return Status::ok;
  }
  // Where it is plain which variables are algebraic, one matrix does it. GMRES would take long to
  // find that it is not.
  if (!problem.krylov && !takes_euler_steps) {
    for (std::size_t j = 0; j < unknowns_.size(); ++j) {
      unknowns_[j] = engine.mass ? engine.mass->natural_unknown(j) : natural.unknowns[j];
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
  if (relaxed_over == 0 || engine.model_times.last == engine.model_time() ||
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
