#include "simulation/engine.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "problem/settings.hpp"
#include "start/initialization.hpp"

namespace smoothdae::simulation {

Engine::Engine(Problem given_problem, Options given_options)
    : problem(std::move(given_problem)),
      options(std::move(given_options)),
      state{problem.t0},
      agreement(problem) {}

void Engine::allocate() {
  const Blocks blocks = problem::blocks_of(problem);
  try {
    std::optional<std::size_t> krylov_dimension;
    if (problem.krylov) {
      krylov_dimension =
          problem::gmres_settings(*problem.krylov, ranks().total(blocks.state)).dimension;
      last_set_up.y.resize(problem.krylov->set_up ? blocks.state : 0);
      last_set_up.yp.resize(last_set_up.y.size());
    }
    mass = problem::constant_mass_of(problem);
    memory.matrices = problem::matrices_for(problem, mass.get());
    crossed.resize(problem.events.crossings.size());
    memory.allocate(blocks, krylov_dimension, crossed.size());
    augmented.allocate(problem);
    allocate_the_scales();
    function_scratch_.allocate(problem);
    if (state.sensitivities.empty()) {
      problem::start_sensitivities(problem, state);
    }
    problem::complete(problem, state);
  } catch (...) {
    memory = {};
    last_set_up = {};
    augmented = {};
    scales = {};
    function_scratch_ = {};
    throw;
  }
}

void Engine::allocate_the_scales() {
  if (options.atol.is_automatic()) {
    scales.allocate(augmented.blocks);
    memory.workspace.step.make_room_for_probes();
  }
}

void Engine::adopt_options() {
  allocate_the_scales();
  rank_wide_ = {options, ranks()};
  strictness_ = problem::strictness(options.rtol, recording.controller(options), ranks());
  augmented.least_tolerance =
      problem::has_derivative(problem)
          ? 0
          : sensitivity::least_tolerance(options.sensitivities.difference_factor);
  augmented.choose_tolerances(options, ranks());
  if (options.atol.is_automatic()) {
    const std::optional<Tolerance>& given = options.quadratures.atol;
    scales.set_tolerances(problem::smallest_positive(options.rtol, ranks()),
                          given && !given->is_automatic() && !augmented.blocks.is_plain()
                              ? augmented.blocks.part(augmented.atol, Part::quadratures)
                              : ConstVector());
  }
}

void Engine::start_the_scales() {
  if (options.atol.is_automatic()) {
    scales.start(state.t, state.y, ranks());
  }
}

void Engine::note_the_sizes() {
  if (options.atol.is_automatic()) {
    scales.note(state.t, whole_y());
  }
}

double Engine::atol_of(std::size_t j) const {
  return options.atol.is_automatic() ? scales.tolerances()[j]
                                     : problem::tolerance_of(options.atol, j);
}

double Engine::reach(ConstVector y, ConstVector s) const {
  return ranks().minimum(
      augmented.reach(y, s, options.atol.is_automatic() ? scales.tolerances() : augmented.atol));
}

void Engine::forget_the_pattern() {
  if (memory.matrices.sparse) {
    memory.matrices.sparse->reset();
  }
}

double Engine::typical_step() const {
  if (has_stepped() || before_the_restart.step > 0) {
    return has_stepped() ? memory.state.step.last_step : direction * before_the_restart.step;
  }
  constexpr double share = 0.01;  // Of the time in which the state changes.
  const double time_scale = problem.initialization ? problem.initialization->time_scale : 1;
  return direction * share * jacobian::time_of_change(state.y, state.yp, time_scale, ranks());
}

std::optional<double> Engine::next_stop() const {
  return model_times.last ? no_later_than(options.stop_time, *model_times.last, direction)
                          : options.stop_time;
}

double Engine::horizon(double time_scale) const {
  return model_times.last == model_time() ? -time_scale
                                          : start::horizon_of(time_scale, state.t, next_stop());
}

problem::ProblemModel Engine::make_model(problem::Purpose purpose) {
  problem::ProblemModel model(problem, options, mass.get(), purpose);
  model.note_cancellation_in(cancelled);
  model.keep_within(model_times, direction);
  model.note_set_ups_in(last_set_up);
  if (agreement) {
    model.join(agreement, rank_wide_);
  }
  if (!augmented.blocks.is_plain()) {
    model.use_tolerances(augmented.rtol, augmented.atol,
                         std::span(augmented.floors)
                             .first(augmented.least_tolerance > 0 ? augmented.floors.size() : 0));
  }
  if (options.atol.is_automatic()) {
    model.use_automatic_tolerances(scales.tolerances(), augmented.per_scale);
  }
  return model;
}

run::Settings Engine::settings(problem::ProblemModel& model, std::optional<double> stop_time) {
  run::Settings settings{.method = {.controller = recording.controller(options),
                                    .strictness = strictness_,
                                    .records = recording.lend()},
                         .bounds = {stop_time, options.max_step, options.max_order},
                         .observer = observer,
                         .progress = &progress};
  settings.method.scales = options.atol.is_automatic() ? &scales : nullptr;
  settings.bridges_gaps = !problem.indices.empty();
  if (rank_wide_.attempts) {
    settings.method.attempts = this;
  }
  if (problem.krylov) {
    settings.krylov = &model;
    settings.gmres =
        problem::gmres_settings(*problem.krylov, ranks().total(state.y.size()), strictness_);
  }
  if (!crossed.empty()) {
    settings.roots = {&model, problem.events.crossings, crossed};
  }
  settings.method.new_matrix_every_attempt =
      options.sensitivities.corrector == SensitivityCorrector::staggered_direct &&
      augmented.blocks.directions > 0 && settings.gmres.dimension == 0;
  return settings;
}

void Engine::extend(run::Integrator& integrator, problem::AuxiliaryModel& model) {
  const SensitivityOptions& wanted = options.sensitivities;
  const bool bounded = wanted.increment == Increment::bounded;
  integrator.extend(model,
                    {.formula = wanted.formula,
                     .factor = wanted.difference_factor,
                     .least_size = bounded ? std::optional(augmented.least_size) : std::nullopt,
                     .keeps_to_the_domain = true,
                     .indices = problem.indices,
                     .shares = bounded ? augmented.findings.shares : std::span<double>(),
                     .events = &problem.events},
                    augmented.scratch, wanted.corrector,
                    {options.quadratures.in_error_test, wanted.in_error_test});
}

// Between two steps at or above zero, the polynomial can dip below it within the tolerance.
void Engine::unpack(ConstVector y, ConstVector yp, State& output) const {
  augmented.unpack(y, yp, output);
  for (const std::size_t index : options.non_negative) {
    output.y[index] = std::max(output.y[index], 0.0);
  }
}

std::optional<State> Engine::interpolate(double t) const {
  if (!has_stepped() || !(solution().covers(t) || t == state.t)) {
    return t == state.t ? std::optional(state) : std::nullopt;
  }
  State output = state;
  output.t = t;
  std::vector<double> y(augmented.y.size());
  std::vector<double> yp(y.size());
  solution().interpolate(t, y.empty() ? output.y : y, y.empty() ? output.yp : yp);
  unpack(y, yp, output);
  if (output.derived.empty()) {
    return output;
  }
  // Differences move the parameters in place, and a derivative by dual numbers has scratch inside
  // it. So each thread needs its own copy of those, and of our scratch.
  Problem own{.parameters = problem.parameters,
              .derived = {problem.derived.count, std::cref(problem.derived.values)}};
  problem::AugmentedState own_vectors;
  problem::StateFunctionScratch own_scratch;
  if (!output.sensitivities.empty()) {
    own.sensitivities = problem.sensitivities;
    own.derived.derivative = problem.derived.derivative;
    own_vectors = augmented;
    own_scratch = function_scratch_;
  }
  problem::StateFunctions(own, own_vectors, own_scratch, typical_step(), ranks()).derive(output);
  return output;
}

void Engine::after_attempt(const StepAttempt& attempt) {
  if (options.profile) {
    profile.add(attempt);
  }
  const auto trace = [&] {
    options.trace(attempt);
    return Status::ok;
  };
  if (options.trace) {
    static_cast<void>(ranks().defer(agreement.guard(trace, Status::stopped)));
  }
}

}  // namespace smoothdae::simulation
