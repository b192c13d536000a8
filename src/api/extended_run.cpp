#include "api/extended_run.hpp"

#include <algorithm>
#include <functional>

#include "linear/vectors.hpp"

namespace smoothdae::api {
namespace {

using linear::Part;

sensitivity::DifferenceSettings difference_settings(const SensitivityOptions& options,
                                                    double least_size,
                                                    std::span<const int> indices) {
  const bool bounded = options.increment == Increment::bounded;
  return {.formula = options.formula,
          .factor = options.difference_factor,
          .least_size = bounded ? std::optional(least_size) : std::nullopt,
          .keeps_to_the_domain = true,
          .indices = indices};
}

// Turns the integrands f into the residuals q' - f.
void subtract_from(std::span<const double> slopes, std::span<double> f) {
  std::ranges::transform(slopes, f, f.begin(), std::minus());
}

}  // namespace

ExtendedRun::ExtendedRun(Problem& problem, const Options& options, const ConstantMass* mass,
                         Extension& extension, solver::Run& run)
    : problem_(problem),
      options_(options),
      mass_(mass),
      extension_(extension),
      run_(run.parts()),
      equations_(*this,
                 difference_settings(options.sensitivities, extension.least_size, problem.indices),
                 run_, extension.differences),
      forward_(equations_, run_, options.sensitivities.corrector,
               {.quadratures = options.quadratures.in_error_test,
                .sensitivities = options.sensitivities.in_error_test}) {
  run.extend(forward_);
}

Status ExtendedRun::start_from(const State& state, double horizon, InitializationScratch& scratch) {
  extension_.pack(state);
  extension_.relaxed_over = 0;
  sensitivity::Start start(equations_, run_, extension_.start);
  Status status = start.find_quadrature_slopes(state.t, 0);
  if (status != Status::ok || state.sensitivities.empty()) {
    return status;
  }
  hold_time_still(state);
  status = find_sensitivities(start, state.t, horizon, scratch);
  return status == Status::ok ? start.find_quadrature_sensitivity_slopes(state.t, 0) : status;
}

// If the start moves by dt and its values by dy, the solution at a fixed time moves by dy - y' dt.
void ExtendedRun::hold_time_still(const State& state) {
  const linear::Blocks& blocks = extension_.blocks;
  for (std::size_t k = 0; k < blocks.directions; ++k) {
    linear::add_multiple(blocks.block(extension_.y, k + 1), -state.sensitivities[k].t,
                         blocks.block(extension_.yp, 0));
  }
}

Status ExtendedRun::find_sensitivities(sensitivity::Start& start, double t, double horizon,
                                       InitializationScratch& scratch) {
  const linear::Team team = run_.model.team();
  if (problem_.initialization) {
    const Initialization& wish = *problem_.initialization;
    const Status status = initialise(start, wish, t, options_.stop_time, scratch);
    if (status != Status::ok || differentiates(Part::state) ||
        team.all(wish.differentiated_equations.empty())) {
      return status;
    }
    // Values on the true constraints miss those of differences by the truncation error. If this
    // fails, the first step may still take that jump.
    const bool stopped = start.relax(t, horizon, problem_.indices) == Status::stopped;
    return stopped ? Status::stopped : Status::ok;
  }
  if (team.any(std::ranges::find(problem_.indices, 3) != problem_.indices.end())) {
    return Status::ok;
  }
  // Where it is plain which variables are algebraic, one matrix does it. GMRES would take long to
  // find that it is not.
  if (!problem_.krylov) {
    for (std::size_t j = 0; j < scratch.unknowns.size(); ++j) {
      scratch.unknowns[j] = mass_ != nullptr ? mass_->natural_unknown(j) : Unknown::derivative;
    }
    const Status status = start.solve({.t = t,
                                       .h = horizon,
                                       .horizon = horizon,
                                       .unknowns = scratch.unknowns,
                                       .controls = {.artificial_steps = 1}});
    if (status == Status::ok || status == Status::stopped) {
      return status;
    }
  }
  extension_.relaxed_over = std::abs(horizon);
  const Status status = start.relax(t, horizon, problem_.indices);
  // Without a stop time the run may be meant to go backwards, where the model does hold.
  const bool outside = linear::is_outside_the_domain(status);
  return outside && !options_.stop_time ? start.relax(t, -horizon, problem_.indices) : status;
}

Status ExtendedRun::relax_again(double t, double horizon) {
  sensitivity::Start start(equations_, run_, extension_.start);
  start.undo();
  const Status status = start.relax(t, horizon, problem_.indices);
  extension_.relaxed_over = status == Status::ok ? std::abs(horizon) : extension_.relaxed_over;
  return status == Status::ok ? start.find_quadrature_sensitivity_slopes(t, 0) : status;
}

Evaluation ExtendedRun::evaluate(Part part, const linear::Iterate& at, std::span<double> values) {
  const linear::Iterate state = at.first(extension_.blocks.state);
  if (part == Part::state) {
    return run_.model.residual(state, values);
  }
  if (run_.statistics.steps == 0) {
    linear::mark_as_unset(values);
  }
  const Evaluation evaluation =
      problem_.quadratures.values(at.t, state.y, state.yp, problem_.parameters, values);
  subtract_from(extension_.blocks.part(at.yp, part), values);
  return evaluation;
}

bool ExtendedRun::differentiates(Part part) const {
  if (part == Part::quadratures) {
    return static_cast<bool>(problem_.quadratures.derivative);
  }
  return mass_ != nullptr ? static_cast<bool>(problem_.explicit_form->derivative)
                          : static_cast<bool>(problem_.derivative);
}

Evaluation ExtendedRun::differentiate(Part part, const linear::Iterate& whole,
                                      std::span<double> r) {
  const linear::Blocks& blocks = extension_.blocks;
  std::vector<Tangent>& tangents = extension_.tangents;
  for (std::size_t k = 0; k < tangents.size(); ++k) {
    tangents[k] = {blocks.part(whole.y, Part::state, k + 1),
                   blocks.part(whole.yp, Part::state, k + 1),
                   {problem_.sensitivities[k].parameters},
                   blocks.part(r, part, k + 1)};
  }
  const linear::Iterate at = whole.first(blocks.state);
  const ConstVector p = problem_.parameters;
  if (part == Part::state && mass_ == nullptr) {
    return problem_.derivative(at.t, at.y, at.yp, p, tangents);
  }
  const Evaluation evaluation =
      part == Part::state ? problem_.explicit_form->derivative(at.t, at.y, p, tangents)
                          : problem_.quadratures.derivative(at.t, at.y, at.yp, p, tangents);
  for (std::size_t k = 0; k < tangents.size(); ++k) {
    const std::span<const double> slopes = blocks.part(whole.yp, part, k + 1);
    part == Part::state ? mass_->complete_residual(slopes, tangents[k].result)
                        : subtract_from(slopes, tangents[k].result);
  }
  return evaluation;
}

}  // namespace smoothdae::api
