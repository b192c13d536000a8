#include "adjoint/backward.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bdf/weights.hpp"
#include "sensitivity/forward.hpp"

namespace smoothdae::adjoint {

Backward::Backward(BackwardSettings settings)
    : settings_(std::move(settings)),
      y_(layout().blocks().size()),
      yp_(y_.size()),
      of_slope_(layout().objectives * layout().size),
      history_((bdf::highest_order + 1) * y_.size()),
      scratch_(layout()) {
  const linear::Shape& shape = settings_.shape;
  const auto& gmres = settings_.gmres;
  const linear::Blocks blocks = layout().blocks();
  workspace_.reshape(shape, gmres ? std::optional(gmres->dimension) : std::nullopt, 0,
                     blocks.quadratures, blocks.directions);
  if (!gmres) {
    seeds_.reshape(shape);
    matrix_.resize(shape.padded_storage());
    mass_.resize(std::max(shape.width(), linear::MassMatrix::narrow_width) * shape.size);
  }
}

std::span<double> Backward::mu_of_slope(std::size_t k) {
  return std::span(of_slope_).subspan(k * layout().size, layout().size);
}

Backward::Call::Call(Backward& owner, Model& model, Mode mode, const Stretch* stretch,
                     std::optional<double> t_stop)
    : system(model, owner.layout(), {.y = owner.y_, .yp = owner.yp_}, owner.state_.step.next_step,
             owner.scratch_, mode),
      run(system, settings(owner, t_stop),
          {.state = owner.state_,
           .history = owner.history_,
           .matrices = {.shape = owner.settings_.shape,
                        .matrix = owner.matrix_,
                        .mass = owner.mass_,
                        .sparse = owner.settings_.sparse ? &*owner.settings_.sparse : nullptr,
                        .shares_its_cache = false,
                        .seeds = &owner.seeds_},
           .y = owner.y_,
           .yp = owner.yp_,
           .workspace = owner.workspace_}),
      stretch_(stretch),
      grid_(owner.state_.grid) {}

solver::RunSettings Backward::Call::settings(Backward& owner, std::optional<double> t_stop) {
  const BackwardSettings& given = owner.settings_;
  return {.controller = given.controller,
          .bounds = {.stop_time = t_stop ? std::optional(-*t_stop) : std::nullopt,
                     .max_order = given.max_order},
          .krylov = given.gmres ? &system : nullptr,
          .gmres = given.gmres.value_or(linear::GmresSettings{}),
          .observer = this,
          .strictness = given.strictness};
}

// An adjoint that is at rest would step over a short episode, for which the forward run slowed
// down.
void Backward::Call::before_step(std::int64_t /*steps*/, bdf::StepBounds& bounds) {
  constexpr std::size_t most_forward_steps = 16;
  // But there is no need to follow it down to round-off.
  const double least = 100 * bdf::stop_tolerance(grid_.t, 0);
  bounds.max_step = std::max(stretch_->reach_before(-grid_.t, most_forward_steps), least);
}

Status Backward::advance(Model& model, const Stretch& stretch, const Leg& leg) {
  if (leg.t_out == t_) {
    return Status::ok;
  }
  Call call(*this, model, {}, &stretch, leg.t_stop);
  sensitivity::DifferenceScratch unused;
  sensitivity::Equations equations(call.system, {}, call.run.parts(), unused);
  sensitivity::Forward stages(equations, call.run.parts(), SensitivityCorrector::staggered, {});
  call.run.extend(stages);
  if (!has_started_) {
    const linear::Experience experience = state_.matrix.experience;
    const double way = std::abs(leg.t_stop - t_);
    if (bdf::weigh(call.system, y_, workspace_.step) != Status::ok ||
        call.run.start(-t_, -leg.t_stop, first_step(workspace_.step, way)) != Status::ok) {
      return Status::bad_weight;
    }
    state_.matrix.experience = experience;
    has_started_ = true;
  }
  const solver::Outcome outcome = call.run.advance({.t_returned = -t_,
                                                    .t_out = -leg.t_out,
                                                    .single_step = leg.single_step,
                                                    .max_steps = leg.max_steps});
  t_ = -outcome.t;
  return outcome.status();
}

// The forward run's bold choice, for mu and q. These may start at zero, so their size is the one
// that they are about to have.
double Backward::first_step(const bdf::StepScratch& scratch, double way) const {
  const linear::Parts all{linear::Part::quadratures, 0, layout().objectives};
  const auto norm = [&](std::span<const double> v) {
    return linear::largest_norm(scratch.blocks, all, v, scratch.tested_weights()) /
           settings_.strictness;
  };
  const double bound = 1e-2 * way;
  const double slope = norm(yp_);
  const double change = std::max(0.5, 0.1 * std::sqrt(norm(y_) + bound * slope));
  return bound * slope > change ? change / slope : bound;
}

}  // namespace smoothdae::adjoint
