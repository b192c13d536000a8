// Consistent values for the backward run, at each time where an objective adds a gradient.
//
// A gradient in an algebraic variable acts on the adjoint as an impulse. An implicit Euler step of
// the adjoint is the exact transpose of one of the sensitivities, which ends on their constraints.
// So a few such steps absorb the impulse, with no need to know which equations are constraints, and
// extrapolating back undoes the time that they took.
#include <algorithm>
#include <array>
#include <cmath>

#include "adjoint/backward.hpp"
#include "method/weights.hpp"

namespace smoothdae::adjoint {
namespace {

// At index 2, mu is consistent after two of them and lambda after three.
constexpr int euler_steps = 3;

// The nearest step that t can make exactly, and half and a quarter of it too.
double representable(double h, double t) {
  const double spacing = std::ldexp(1.0, std::ilogb(std::abs(t) + 4 * std::abs(h)) - 50);
  return std::copysign(std::max(std::round(std::abs(h) / spacing), 1.0) * spacing, h);
}

}  // namespace

// A slope, or a variable of index 2, is a difference quotient over the step, with a truncation
// error of order h and round-off of order 1/h. So it needs longer steps, and extrapolation.
Status Backward::settle(Model& model, const Stretch& stretch, const FinalValueTask& task) {
  t_ = task.t;
  has_started_ = false;
  const double length = std::abs(stretch.end() - stretch.begin());
  const double step = std::min(stretch.step_at(task.t), length > 0 ? length : HUGE_VAL);
  const bool is_a_difference = task.depends_on_index_two || largest_magnitude(of_slope_) > 0;
  const Status status = is_a_difference
                            ? extrapolate(model, stretch, task, step / (task.is_exact ? 32 : 8))
                            : Status::ok;
  std::ranges::fill(of_slope_, 0.0);
  // What extrapolation leaves off the constraints would be a kick to a short first step.
  return status == Status::ok ? project(model, stretch, task, step) : status;
}

// Short Euler steps, in which t need not move below index 2. If M is singular without a zero row, A
// may be lost in the round-off of M / h, so a failure is retried with a longer step.
Status Backward::project(Model& model, const Stretch& stretch, const FinalValueTask& task,
                         double step) {
  const std::vector<double> given = y_;
  const double room = stretch.direction() * (task.t - stretch.begin());
  double h = stretch.direction() * 1e-6 * step;
  return start::try_artificial_steps(
      {.artificial_steps = 3, .step_factor = 100}, h, [&](double wanted) {
        std::ranges::copy(given, y_.begin());
        const double exact = representable(wanted, task.t);
        const bool moves = task.has_index_two && room > 8 * std::abs(exact);
        return take_euler_steps(model, task, task.t, moves ? exact : wanted, moves);
      });
}

// Richardson's extrapolation from h, h/2 and h/4. At the start of a stretch there is no room, so
// the steps end there instead, which is another error in proportion to h.
Status Backward::extrapolate(Model& model, const Stretch& stretch, const FinalValueTask& task,
                             double h) {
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
    add_multiple(sum, weight, y_);
    h /= 2;
  }
  std::ranges::copy(sum, y_.begin());
  return Status::ok;
}

// The first step of the sensitivities has y' = (y[1] - y[0]) / h, so a gradient in y' goes to mu
// before that step, and comes off after it.
Status Backward::take_euler_steps(Model& model, const FinalValueTask& task, double t, double h,
                                  bool time_moves) {
  const auto add_slopes = [&](double factor) {
    for (std::size_t k = 0; k < layout().objectives; ++k) {
      add_multiple(mu(k), factor, mu_of_slope(k));
    }
  };
  Call call(*this, model, {.is_an_euler_step = true, .has_integrands = task.has_integrands});
  memory_.state.step.next_step = h;
  call.integrator.context().solver.discard();
  std::vector<double> before;
  Status status = Status::ok;
  // Such a model is integrated in lambda, which must then be extrapolated back too. At index 2 its
  // slope takes one more step.
  const bool needs_lambda = model.subtracts_the_rate_of_the_mass();
  const int steps = euler_steps + (needs_lambda && task.has_index_two ? 1 : 0);
  for (int done = 0; done < steps && status == Status::ok; ++done) {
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
    add_multiple(mu(k), -steps * h, layout().mu(yp_, k));
    add_multiple(q(k), -steps * h, layout().q(yp_, k));
    if (needs_lambda || !(task.has_index_two || time_moves)) {
      add_multiple(lambda(k), -steps * h, layout().lambda(yp_, k));
    }
    if (task.has_index_two) {
      std::ranges::fill(layout().lambda(yp_, k), 0.0);
    }
  }
  return status;
}

Status Backward::take_euler_step(Call& call, const Iterate& at) {
  std::ranges::fill(yp_, 0.0);
  Status status = solve(call, at);
  const Blocks blocks = layout().blocks();
  for (std::size_t k = 0; k < layout().objectives && status == Status::ok; ++k) {
    const std::span<double> r = blocks.part(memory_.workspace.step.update, Part::quadratures, k);
    ++memory_.state.statistics.quadrature_evaluations;
    status = call.system.quadratures(k, at, r);
    add_multiple(blocks.part(y_, Part::quadratures, k), -at.h, r);
  }
  return status == Status::ok && !all_finite(y_) ? Status::non_finite : status;
}

// The results go into difference quotients, so this iterates far below the tolerance.
Status Backward::solve(Call& call, const Iterate& at) {
  constexpr double tolerance = 1e-5;
  linear::LinearSolver& solver = call.integrator.context().solver;
  solver.scale_tolerance(10 * tolerance);
  const auto iterate = [&](std::size_t k, linear::MatrixRequest request) {
    std::ranges::fill(lambda(k), 0.0);
    return start::iterate_linear(tolerance, [&] { return update(call, at, k, request); });
  };
  Status status = Status::ok;
  for (std::size_t k = 0; k < layout().objectives && status == Status::ok; ++k) {
    status = iterate(k, {.follow_cj = true});
    // After a failure the solver looks at every entry, and equilibrates badly scaled rows.
    if (status == Status::newton_failed || status == Status::singular_matrix) {
      solver.discard();
      status = iterate(k, {.follow_cj = true, .other_increments = true});
    }
  }
  return status;
}

start::LinearUpdate Backward::update(Call& call, const Iterate& at, std::size_t k,
                                     linear::MatrixRequest request) {
  const method::Context& context = call.integrator.context();
  method::Scratch& scratch = context.scratch;
  ++context.statistics.residuals;
  Status status = call.system.residual(k, at, scratch.residual);
  status = status == Status::ok ? method::weigh(call.system, y_, scratch) : status;
  const Iterate state = at.first(layout().size);
  const Linearisation point{state, scratch.residual, layout().lambda(scratch.weights, k)};
  if (status == Status::ok && !context.solver.age().exists) {
    status = context.solver.evaluate(point, request);
  }
  const std::span<double> update = scratch.state_of(scratch.update);
  base::copy(scratch.residual, update);
  status = status == Status::ok ? context.solver.solve(point, update) : status;
  if (status != Status::ok && status != Status::linear_solver_failed) {
    return {status};
  }
  // The first update is all of lambda, and however small that is, it has yet to be checked.
  const bool is_the_first = largest_magnitude(lambda(k)) == 0;
  add_multiple(lambda(k), -1, update);
  const double norm =
      WeightedNorm(layout().lambda(scratch.inverse_weights, k), update.size())(update);
  return {std::isfinite(norm) ? status : Status::non_finite,
          is_the_first && norm > 0 ? HUGE_VAL : norm, norm <= 1};
}

// The initialization solved F = 0 for x, made of some y and the other y'. With (dF/dx)^T nu = the
// gradient in x, all that was given gets -nu^T times its column of F's Jacobian.
Status Backward::undo_initialization(Model& model, double t, std::span<const Unknown> unknowns,
                                     double time_scale) {
  Call call(*this, model, {.has_integrands = false, .unknowns = unknowns});
  memory_.state.step.next_step = time_scale;
  memory_.state.matrix = {};
  Status status = solve(call, {-t, y_, yp_, time_scale, 1 / time_scale});
  memory_.state.matrix = {};
  for (std::size_t k = 0; k < layout().objectives && status == Status::ok; ++k) {
    base::scale(lambda(k), -1);
    std::ranges::fill(scratch_.product, 0.0);
    const std::span<double> by_y = std::span(scratch_.product).first(layout().size);
    const std::span<double> by_p = std::span(scratch_.product).last(layout().parameters);
    status = model.pull_back(lambda(k), {by_y, mu_of_slope(k), by_p});
    add_multiple(q(k), 1, by_p);
    for (std::size_t j = 0; j < unknowns.size(); ++j) {
      const bool was_sought = unknowns[j] == Unknown::value;
      mu(k)[j] = was_sought ? 0 : mu(k)[j] + by_y[j];
      mu_of_slope(k)[j] = was_sought ? mu_of_slope(k)[j] : 0;
    }
  }
  return status;
}

}  // namespace smoothdae::adjoint
