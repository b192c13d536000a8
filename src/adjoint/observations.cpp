#include "adjoint/observations.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "method/weights.hpp"

namespace smoothdae::adjoint {
namespace {

using method::newton::Renewal;

constexpr std::size_t points_in_reach = method::highest_degree + 2;

}  // namespace

ObservationSweep::ObservationSweep(Backward& backward, Model& model, const Stretch& stretch,
                                   std::span<const Source> sources)
    : backward_(backward),
      model_(model),
      stretch_(stretch),
      sources_(sources),
      layout_(backward.layout()),
      saved_(backward.y_),
      call_(backward, model, {.is_an_euler_step = true, .has_integrands = false}),
      rule_(method::newton::renewal_rule({})),
      due_(points_in_reach * layout_.objectives * layout_.size),
      lambda_(layout_.size),
      product_(layout_.gradient_length()),
      leftover_(layout_.size),
      result_(saved_.size()),
      largest_(saved_.size()) {
  std::ranges::fill(backward.y_, 0.0);
  std::ranges::fill(backward.yp_, 0.0);
}

ObservationSweep::~ObservationSweep() {
  std::ranges::copy(saved_, backward_.y_.begin());
}

Status ObservationSweep::run(std::size_t most_steps) {
  std::vector<double> coarser;
  for (std::size_t parts = 1, steps = 0;; parts *= 2) {
    grid_ = stretch_.grid(parts);
    steps += grid_.size();
    if (steps > most_steps) {
      return Status::too_many_steps;
    }
    if (const Status status = sweep();
        status != Status::ok || (parts > 1 && agrees_with(coarser))) {
      return status;
    }
    coarser = result_;
  }
}

// The finer grid has a small part of the distance between the two as its error. A gradient that
// vanishes at an optimum is judged by the parts that it is the sum of.
bool ObservationSweep::agrees_with(std::span<const double> other) {
  constexpr double allowed = 100;
  std::vector<double> weights(result_.size());
  model_.weigh(largest_, 0, weights);
  std::ranges::transform(weights, weights.begin(), [](double weight) { return 1 / weight; });
  std::vector<double> distance(other.begin(), other.end());
  add_multiple(distance, -1, result_);
  return largest_norm(layout_.blocks(), {Part::quadratures, 0, layout_.objectives}, distance,
                      weights) <= allowed;
}

std::span<double> ObservationSweep::due(std::size_t n, std::size_t k) {
  return std::span(due_).subspan((n % points_in_reach * layout_.objectives + k) * layout_.size,
                                 layout_.size);
}

Status ObservationSweep::sweep() {
  std::ranges::fill(due_, 0.0);
  std::ranges::fill(result_, 0.0);
  call_.integrator.context().solver.discard();
  std::span<const Source> left = sources_;
  Status status = Status::ok;
  for (std::size_t n = grid_.size() - 1; n > 0 && status == Status::ok; --n) {
    for (; !left.empty() && stretch_.direction() * (left.back().t - grid_[n - 1].t) > 0;
         left = left.first(left.size() - 1)) {
      take_in(left.back(), n);
    }
    status = left.size() < sources_.size() ? take_a_step(n) : status;
  }
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    base::copy(due(0, k), layout_.mu(result_, k));
  }
  return status == Status::ok ? non_finite_unless(all_finite(result_)) : status;
}

// The transpose of interpolation. It leaves out the start, whose algebraic values are not given.
void ObservationSweep::take_in(const Source& source, std::size_t n) {
  const std::size_t size = layout_.size;
  const std::size_t first = n - std::min(grid_[n].order, n - 1);
  for (std::size_t j = first; j <= n; ++j) {
    const auto [value, slope] = lagrange_basis(points(first, n), j - first, source.t);
    for (const auto& [index, rate] : source.gradient) {
      if (index < 2 * size) {
        due(j, source.objective)[index % size] += (index < size ? value : slope) * rate;
      } else if (j == n) {
        layout_.q(result_, source.objective)[index - 2 * size] += rate;
      }
    }
  }
}

Status ObservationSweep::take_a_step(std::size_t n) {
  const std::size_t order = grid_[n].order;
  const double cj = lagrange_basis(points(n - order, n), order, grid_[n].t).second;
  const Iterate at{-grid_[n].t, backward_.y_, backward_.yp_, 1 / cj, cj};
  const method::Context& context = call_.integrator.context();
  ++context.statistics.steps;
  context.state.step.next_step = at.h;
  Status status = model_.move_to(grid_[n].t);
  status =
      status == Status::ok ? method::weigh(call_.system, backward_.y_, context.scratch) : status;
  Renewal renewal = rule_.decide(cj, context.solver.age(), wasted_iterations_, 0);
  status = status == Status::ok ? renew(at, renewal) : status;
  // The predictor amplifies the leftover up to 63 times, and near the start there is none.
  const double tolerance = n > order + 1 ? 3e-3 : 1e-7;
  for (std::size_t k = 0; k < layout_.objectives && status == Status::ok; ++k) {
    if (largest_magnitude(due(n, k)) == 0) {
      continue;
    }
    status = solve(at, k, due(n, k), tolerance);
    if (status == Status::newton_failed && renewal != Renewal::evaluate) {
      renewal = Renewal::evaluate;
      status = renew(at, renewal);
      status = status == Status::ok ? solve(at, k, due(n, k), tolerance) : status;
    }
    pass_on(n, k);
  }
  return status;
}

// The system is linear, and its residual is zero where all its values are.
Status ObservationSweep::renew(const Iterate& at, Renewal renewal) {
  const method::Context& context = call_.integrator.context();
  if (renewal != Renewal::evaluate) {
    return renewal == Renewal::refactor ? context.solver.refactor(at.cj) : Status::ok;
  }
  wasted_iterations_ = 0;
  std::ranges::fill(context.scratch.residual, 0.0);
  return context.solver.evaluate({at.first(layout_.size), context.scratch.residual,
                                  layout_.lambda(context.scratch.weights, 0)},
                                 {.follow_cj = true});
}

// Iterates until the next update would change lambda by less than that share.
Status ObservationSweep::solve(const Iterate& at, std::size_t k, std::span<const double> b,
                               double tolerance) {
  constexpr int most_iterations = 6;
  const method::Context& context = call_.integrator.context();
  method::Scratch& scratch = context.scratch;
  const Iterate state = at.first(layout_.size);
  const Linearisation point{state, scratch.residual, layout_.lambda(scratch.weights, k)};
  const WeightedNorm norm(layout_.lambda(scratch.inverse_weights, k), layout_.size);
  const Partials product = Partials::in(product_, layout_.size);
  const std::span<double> update = scratch.state_of(scratch.update);
  std::ranges::fill(lambda_, 0.0);
  base::copy(b, leftover_);
  for (int done = 0; done <= most_iterations; ++done) {
    base::copy(leftover_, update);
    Status status = context.solver.solve(point, update);
    if (status != Status::ok || (done > 0 && norm(update) <= tolerance * norm(lambda_))) {
      return status;
    }
    wasted_iterations_ += done >= 2 ? 1 : 0;
    ++context.statistics.newton_iterations;
    add_multiple(lambda_, 1, update);
    std::ranges::fill(product_, 0.0);
    if (status = model_.pull_back(lambda_, product); status != Status::ok) {
      return status;
    }
    base::copy(b, leftover_);
    add_multiple(leftover_, -1, product.y);
    add_multiple(leftover_, -at.cj, product.yp);
  }
  return Status::newton_failed;
}

// The leftover is still a gradient in s[n], for which the prediction from the points before serves.
void ObservationSweep::pass_on(std::size_t n, std::size_t k) {
  const Partials product = Partials::in(product_, layout_.size);
  const std::size_t order = grid_[n].order;
  const double t = grid_[n].t;
  for (std::size_t j = n - order; j < n; ++j) {
    add_multiple(due(j, k), -lagrange_basis(points(n - order, n), j + order - n, t).second,
                 product.yp);
  }
  for (std::size_t j = n - order - 1; n > order + 1 && j < n; ++j) {
    const auto before = points(n - order - 1, n - 1);
    add_multiple(due(j, k), lagrange_basis(before, j + order + 1 - n, t).first, leftover_);
  }
  add_multiple(layout_.q(result_, k), -1, product.p);
  const auto note = [](std::span<double> largest, double factor, std::span<const double> values) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      largest[i] = std::max(largest[i], std::abs(factor * values[i]));
    }
  };
  note(layout_.q(largest_, k), 1, layout_.q(result_, k));
  note(layout_.mu(largest_, k), 1 / (t - grid_[n - 1].t), product.yp);
  std::ranges::fill(due(n, k), 0.0);
}

}  // namespace smoothdae::adjoint
