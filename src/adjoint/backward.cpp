#include "adjoint/backward.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "method/weights.hpp"

namespace smoothdae::adjoint {

Backward::Backward(BackwardSettings settings)
    : settings_(std::move(settings)),
      y_(layout().blocks().size()),
      yp_(y_.size()),
      of_slope_(layout().objectives * layout().size),
      scratch_(layout()) {
  linear::OwnedMatrices& matrices = memory_.matrices;
  matrices = {.shape = settings_.shape, .sparse = std::move(settings_.sparse)};
  Shape& shape = matrices.shape;
  if (shape.band) {
    std::swap(shape.band->lower, shape.band->upper);
  }
  const auto& gmres = settings_.gmres;
  memory_.allocate(layout().blocks(), gmres ? std::optional(gmres->dimension) : std::nullopt);
  if (!gmres) {
    matrices.seeds.reshape(shape);
    matrices.matrix.resize(shape.padded_storage());
    matrices.mass.resize(std::max(shape.width(), jacobian::MassMatrix::narrow_width) * shape.size);
  }
}

std::span<double> Backward::mu_of_slope(std::size_t k) {
  return std::span(of_slope_).subspan(k * layout().size, layout().size);
}

Backward::Call::Call(Backward& owner, Model& model, Mode mode, const Stretch* stretch,
                     std::optional<double> t_stop)
    : system(model, owner.layout(), {.y = owner.y_, .yp = owner.yp_},
             owner.memory_.state.step.next_step, owner.scratch_, mode),
      integrator(system, settings(owner, t_stop), owner.memory_.lend(owner.y_, owner.yp_)),
      stretch_(stretch) {}

run::Settings Backward::Call::settings(Backward& owner, std::optional<double> t_stop) {
  const BackwardSettings& given = owner.settings_;
  return {.method = {given.controller, given.strictness},
          .bounds = {.stop_time = t_stop ? std::optional(-*t_stop) : std::nullopt,
                     .max_order = given.max_order},
          .krylov = given.gmres ? &system : nullptr,
          .gmres = given.gmres.value_or(linear::GmresSettings{}),
          .observer = this};
}

// An adjoint that is at rest would step over a short episode, for which the forward run slowed
// down. But there is no need to follow the forward run down to round-off.
void Backward::Call::before_step(std::int64_t /*steps*/, const method::DenseOutput& solution,
                                 method::StepBounds& bounds) {
  constexpr std::size_t most_forward_steps = 16;
  const double s = solution.grid().t;
  bounds.max_step =
      std::max(stretch_->reach_before(-s, most_forward_steps), 100 * method::stop_tolerance(s, 0));
}

Status Backward::advance(Model& model, Segments& segments, const BackwardRequest& request) {
  Status status = Status::ok;
  for (bool goes_on = true; goes_on && status == Status::ok && t_ != request.t_out;) {
    status = segments.reach_before(t_);
    if (status == Status::ok && t_ != segments.stretch().begin()) {
      status = advance_within(model, segments.stretch(), request);
      goes_on = !request.single_step;
    } else {
      goes_on = false;
    }
  }
  return status;
}

Status Backward::advance_within(Model& model, const Stretch& stretch,
                                const BackwardRequest& request) {
  const bool is_inside = stretch.direction() * (request.t_out - stretch.begin()) > 0;
  const double t_out = is_inside ? request.t_out : stretch.begin();
  const double t_stop = request.stops_there ? t_out : stretch.begin();
  Call call(*this, model, {}, &stretch, t_stop);
  call.system.reuse_products_in(call.integrator.context());
  sensitivity::Scratch unused;
  call.integrator.extend(call.system, {}, unused, SensitivityCorrector::staggered, {});
  run::State& state = memory_.state;
  if (!has_started_) {
    const linear::JacobianMemory known = state.matrix.memory;
    if (method::weigh(call.system, y_, memory_.workspace.step) != Status::ok ||
        call.integrator.start(-t_, -t_stop, first_step(std::abs(t_stop - t_))) != Status::ok) {
      return Status::bad_weight;
    }
    state.matrix.memory = known;
    has_started_ = true;
  }
  const run::Outcome outcome = call.integrator.advance(
      {-t_, -t_out, request.single_step, request.max_steps - state.statistics.steps});
  t_ = -outcome.t;
  return outcome.status();
}

// The forward run's rule for a long first step, applied to mu and q. These may start at zero, so
// their size is taken as |y| + bound |y'|.
double Backward::first_step(double way) const {
  const method::Scratch& scratch = memory_.workspace.step;
  const auto norm = [&](std::span<const double> v) {
    return largest_norm(scratch.blocks, {Part::quadratures, 0, layout().objectives}, v,
                        scratch.tested_weights()) /
           settings_.strictness;
  };
  const double bound = 1e-2 * way;
  return method::first_step_length(norm(y_) + bound * norm(yp_), norm(yp_), bound);
}

}  // namespace smoothdae::adjoint
