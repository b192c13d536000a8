#include "method/last_point.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace smoothdae::method {

double signed_irregular_factor(std::size_t j, std::size_t pattern) {
  const bool is_negative =
      pattern == 1 ? j % 2 == 1 : pattern > 1 && irregular_factor(pattern * j) < 0.75;
  return is_negative ? -irregular_factor(j) : irregular_factor(j);
}

// A model that switches at a restart shows the side that the run goes to.
LastPoint::LastPoint(const Context& context, const DenseOutput& solution)
    : context_(context),
      solution_(solution),
      at_(Iterate{solution.grid().t, context.y, context.yp, context.state.step.next_step,
                  context.state.newton.last_cj}
              .first(context.scratch.blocks.state)) {}

LastPoint::~LastPoint() {
  if (has_borrowed_the_matrix_) {
    context_.solver.discard();
  }
}

Status LastPoint::begin(bool iteration_has_failed) {
  const linear::MatrixAge age = context_.solver.age();
  has_borrowed_the_matrix_ = !age.exists && age.can_age;
  if (at_.y.empty() || at_.cj == 0 || (has_borrowed_the_matrix_ && !iteration_has_failed)) {
    return Status::singular_matrix;
  }
  solution_.interpolate(at_.t, context_.y, context_.yp);
  const Status status =
      has_borrowed_the_matrix_ ? context_.solver.refactor(age.cj_evaluated) : Status::ok;
  return status == Status::ok ? context_.equations.residual(at_, context_.scratch.residual)
                              : status;
}

Status LastPoint::change(double dt, double factor, std::span<const double> move,
                         std::span<double> result) {
  add_multiple(at_.y, factor, move);
  add_multiple(at_.yp, factor * at_.cj, move);
  Iterate moved = at_;
  moved.t += dt;
  const Status status = context_.equations.residual(moved, result);
  solution_.interpolate(at_.t, context_.y, context_.yp);
  add_multiple(result, -1, context_.scratch.residual);
  return status;
}

Status LastPoint::shorten_the_step(double factor) {
  Scratch& scratch = context_.scratch;
  at_.cj *= factor;
  at_.h /= factor;
  return context_.solver.age().follows_cj
             ? context_.solver.refactor(at_.cj)
             : context_.solver.evaluate({at_, scratch.residual, scratch.state_of(scratch.weights)},
                                        {});
}

Status LastPoint::solve(std::span<double> b) {
  Scratch& scratch = context_.scratch;
  return context_.solver.estimate({at_, scratch.residual, scratch.state_of(scratch.weights)}, b);
}

// The terms may cancel for one choice of signs, but hardly for three.
Status LastPoint::spread(std::span<const double> sizes, std::span<double> result) {
  const std::span<double> x = context_.scratch.state_of(context_.scratch.probe);
  std::ranges::fill(result, 0.0);
  Status status = Status::ok;
  for (std::size_t pattern = 0; pattern < 3 && status == Status::ok; ++pattern) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      x[i] = sizes[i] * signed_irregular_factor(context_.scratch.ranks.first() + i, pattern);
    }
    status = solve(x);
    for (std::size_t i = 0; i < x.size(); ++i) {
      result[i] = std::max(result[i], std::abs(x[i]));
    }
  }
  return status;
}

}  // namespace smoothdae::method
