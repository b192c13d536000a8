// Consistent values for the backward run, wherever an objective has looked at the solution.
//
// A gradient in an algebraic variable acts on the adjoint as an impulse. An implicit Euler step of
// the adjoint is the exact transpose of one of the sensitivities, which ends on their constraints.
// So a few such steps absorb the impulse, with no need to know which equations are constraints, and
// extrapolating back undoes the time that they took.
#include <algorithm>
#include <array>
#include <cmath>

#include "adjoint/backward.hpp"
#include "bdf/weights.hpp"

namespace smoothdae::adjoint {
namespace {

// At index 2, mu is consistent after two of them and lambda after three.
constexpr int euler_steps = 3;

bool may_be_round_off(Status status) {
  return status == Status::newton_failed || status == Status::singular_matrix;
}

// The nearest step that t can make exactly, and half and a quarter of it too.
double representable(double h, double t) {
  const double spacing = std::ldexp(1.0, std::ilogb(std::abs(t) + 4 * std::abs(h)) - 50);
  return std::copysign(std::max(std::round(std::abs(h) / spacing), 1.0) * spacing, h);
}

}  // namespace

// A slope, or a variable of index 2, is a difference over the step. So it has an error in
// proportion to the step, and round-off in inverse proportion: that takes longer steps, and
// extrapolation.
Status Backward::settle(Model& model, const Stretch& stretch, const Settling& task) {
  t_ = task.t;
  has_started_ = false;
  const double length = std::abs(stretch.end() - stretch.begin());
  const double step = length > 0 ? std::min(stretch.step_at(task.t), length) : 1;
  const bool is_a_difference =
      task.depends_on_index_two || linear::largest_magnitude(of_slope_) > 0;
  const Status status = is_a_difference
                            ? extrapolate(model, stretch, task, step / (task.is_exact ? 32 : 8))
                            : Status::ok;
  std::ranges::fill(of_slope_, 0.0);
  // What extrapolation leaves off the constraints would be a kick to a short first step.
  return status == Status::ok ? project(model, stretch, task, step) : status;
}

// Below index 2 time may stand still. Where M is singular but has no row of zeros, A is lost beside
// M / h if that is too large, and a longer step has to do.
Status Backward::project(Model& model, const Stretch& stretch, const Settling& task, double step) {
  const std::vector<double> given = y_;
  const double room = stretch.direction() * (task.t - stretch.begin());
  Status status = Status::ok;
  for (const double share : {1e-6, 1e-4, 1e-2}) {
    std::ranges::copy(given, y_.begin());
    const double h = stretch.direction() * share * step;
    const bool moves = task.has_index_two && room > 8 * std::abs(representable(h, task.t));
    status = take_euler_steps(model, task, task.t, moves ? representable(h, task.t) : h, moves);
    if (!may_be_round_off(status)) {
      break;
    }
  }
  return status;
}

// Richardson's extrapolation from h, h/2 and h/4. At the start of a stretch there is no room, so
// the steps end there instead, which is another error in proportion to h.
Status Backward::extrapolate(Model& model, const Stretch& stretch, const Settling& task, double h) {
  constexpr std::array<double, 3> weights = {1.0 / 3, -2, 8.0 / 3};
  const bool has_room = stretch.direction() * (task.t - stretch.begin()) > 4 * h;
  const std::vector<double> given = y_;
  std::vector<double> sum(y_.size());
  h = representable(stretch.direction() * h, task.t);
  for (const double weight : weights) {
    std::ranges::copy(given, y_.begin());
    const double t = has_room ? task.t : task.t + euler_steps * h;
    if (const Status status = take_euler_steps(model, task, t, h, true); status != Status::ok) {
      return status;
    }
    linear::add_multiple(sum, weight, y_);
    h /= 2;
  }
  std::ranges::copy(sum, y_.begin());
  return Status::ok;
}

// The first step of the sensitivities has y' = (y[1] - y[0]) / h, so a gradient in y' goes to mu
// before that step, and comes off after it.
Status Backward::take_euler_steps(Model& model, const Settling& task, double t, double h,
                                  bool time_moves) {
  const auto add_slopes = [&](double factor) {
    for (std::size_t k = 0; k < layout().objectives; ++k) {
      linear::add_multiple(mu(k), factor, mu_of_slope(k));
    }
  };
  Call call(*this, model, {.is_an_euler_step = true, .has_integrands = task.has_integrands});
  state_.step.next_step = h;
  call.run.parts().solver.discard();
  std::vector<double> before;
  Status status = Status::ok;
  for (int done = 0; done < euler_steps && status == Status::ok; ++done) {
    add_slopes(done == 0 ? 1 / h : 0);
    before = y_;
    const double s = time_moves ? -t + (done + 1) * h : -t;
    status = take_euler_step(call, {s, y_, yp_, h, 1 / h});
    add_slopes(done == 0 ? -1 / h : 0);
  }
  for (std::size_t i = 0; i < y_.size(); ++i) {
    yp_[i] = (y_[i] - before[i]) / h;
  }
  for (std::size_t k = 0; k < layout().objectives; ++k) {
    linear::add_multiple(mu(k), -euler_steps * h, layout().mu(yp_, k));
    linear::add_multiple(q(k), -euler_steps * h, layout().q(yp_, k));
    if (task.has_index_two) {
      std::ranges::fill(layout().lambda(yp_, k), 0.0);
    }
  }
  return status;
}

Status Backward::take_euler_step(Call& call, const linear::Iterate& at) {
  std::ranges::fill(yp_, 0.0);
  Status status = solve(call, at);
  const linear::Blocks blocks = layout().blocks();
  for (std::size_t k = 0; k < layout().objectives && status == Status::ok; ++k) {
    const std::span<double> r = blocks.part(workspace_.step.update, linear::Part::quadratures, k);
    ++state_.statistics.quadrature_evaluations;
    status = call.system.quadratures(k, at, r);
    linear::add_multiple(blocks.part(y_, linear::Part::quadratures, k), -at.h, r);
  }
  return status == Status::ok && !linear::all_finite(y_) ? Status::non_finite : status;
}

Status Backward::solve(Call& call, const linear::Iterate& at) {
  call.run.parts().solver.scale_tolerance(1e-4);
  Status status = Status::ok;
  for (std::size_t k = 0; k < layout().objectives && status == Status::ok; ++k) {
    std::ranges::fill(lambda(k), 0.0);
    status = iterate(call, at, k);
  }
  return status;
}

// The equations are linear, but the matrix may be a user's, or a mere preconditioner. The results
// are differenced, so this goes on to far below the tolerance, or to round-off.
Status Backward::iterate(Call& call, const linear::Iterate& at, std::size_t k) {
  constexpr int max_iterations = 40;
  const bdf::StepScratch& scratch = workspace_.step;
  const std::span<const double> update = std::span(scratch.update).first(layout().size);
  double before = HUGE_VAL;
  for (int done = 1;; ++done) {
    const Status status = find_update(call, at, k);
    if (status != Status::ok && status != Status::linear_solver_failed) {
      return status;
    }
    linear::add_multiple(lambda(k), -1, update);
    const double norm =
        linear::WeightedNorm(layout().lambda(scratch.inverse_weights, k), update.size())(update);
    if (!std::isfinite(norm)) {
      return Status::non_finite;
    }
    if (status == Status::ok && (norm == 0 || (done > 1 && norm < 1e-5))) {
      return status;
    }
    if (done == max_iterations || (done > 3 && norm >= 0.9 * before)) {
      return norm <= 1 && status == Status::ok ? status : Status::newton_failed;
    }
    before = norm;
  }
}

// A solve that misses its tolerance still makes progress.
Status Backward::find_update(Call& call, const linear::Iterate& at, std::size_t k) {
  const solver::RunParts run = call.run.parts();
  ++run.statistics.residuals;
  Status status = call.system.residual(k, at, run.scratch.residual);
  status = status == Status::ok ? bdf::weigh(call.system, y_, run.scratch) : status;
  const linear::Iterate state = at.first(layout().size);
  const linear::Linearisation point{state, run.scratch.residual,
                                    layout().lambda(run.scratch.weights, k)};
  if (status == Status::ok && !run.solver.age().exists) {
    status = run.solver.evaluate(point, {.follow_cj = true});
  }
  const std::span<double> update = run.scratch.state_of(run.scratch.update);
  linear::copy(run.scratch.residual, update);
  return status == Status::ok ? run.solver.solve(point, update) : status;
}

// The initialization solved F = 0 for x, made of some y and the other y'. With (dF/dx)^T nu = the
// gradient in x, all that was given gets -nu^T times its column of F's Jacobian.
Status Backward::undo_initialization(Model& model, double t, std::span<const Unknown> unknowns,
                                     double time_scale) {
  Call call(*this, model, {.has_integrands = false, .unknowns = unknowns});
  state_.step.next_step = time_scale;
  state_.matrix = {};
  Status status = solve(call, {-t, y_, yp_, time_scale, 1 / time_scale});
  state_.matrix = {};
  for (std::size_t k = 0; k < layout().objectives && status == Status::ok; ++k) {
    linear::scale(lambda(k), -1);
    std::ranges::fill(scratch_.product, 0.0);
    const std::span<double> by_y = std::span(scratch_.product).first(layout().size);
    const std::span<double> by_p = std::span(scratch_.product).last(layout().parameters);
    status = model.pull_back(lambda(k), {by_y, mu_of_slope(k), by_p});
    linear::add_multiple(q(k), 1, by_p);
    for (std::size_t j = 0; j < unknowns.size(); ++j) {
      const bool was_sought = unknowns[j] == Unknown::value;
      mu(k)[j] = was_sought ? 0 : mu(k)[j] + by_y[j];
      mu_of_slope(k)[j] = was_sought ? mu_of_slope(k)[j] : 0;
    }
  }
  return status;
}

}  // namespace smoothdae::adjoint
