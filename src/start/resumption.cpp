#include "start/resumption.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "base/matrix_sums.hpp"
#include "method/weights.hpp"

namespace smoothdae::start {
namespace {

class ResumedSearch {
 public:
  ResumedSearch(const method::Context& context, const Resumption& task, StateScratch& own)
      : context_(context),
        task_(task),
        scratch_(context.scratch),
        own_(own),
        at_(Iterate{task.t, context.y, context.yp, task.step, huge_factor / task.step}.first(
            scratch_.blocks.state)),
        residual_before_(own.base.y) {}

  Status solve();

 private:
  // It puts cj so far above any rate of the model that dF/dy is lost beside cj dF/dy'.
  static constexpr double huge_factor = 0x1p80;
  static constexpr int most_iterations = 20;

  Status iterate();
  Status take_residual();
  [[nodiscard]] bool is_worth_a_new_matrix(double rate, double norm) const;
  Status renew_the_matrix();
  Status find_update(std::span<const double> residual);
  [[nodiscard]] double norm_of_the_update() const;
  [[nodiscard]] bool apply_the_update() const;
  Status check_the_stalled_rows();
  Status find_algebraic_slopes();

  const method::Context& context_;
  const Resumption& task_;
  method::Scratch& scratch_;
  StateScratch& own_;
  Iterate at_;
  std::span<double> residual_before_;
  int matrices_ = 0;
};

Status ResumedSearch::solve() {
  Status status = method::weigh(context_.model, context_.y, scratch_);
  status = status == Status::ok ? context_.solver.refactor(at_.cj) : status;
  status = status == Status::ok ? iterate() : status;
  if (const auto mass = context_.solver.mass();
      status == Status::ok && mass && !is_diagonal(*mass)) {
    status = check_the_rank(context_.solver, {at_, own_.residual, {}, task_.unknowns}, *mass,
                            std::abs(at_.cj), own_);
  }
  return status == Status::ok ? find_algebraic_slopes() : status;
}

Status ResumedSearch::iterate() {
  Status status = take_residual();
  double before = norm_of_the_update();
  for (int done = 1; status == Status::ok && done < most_iterations && apply_the_update(); ++done) {
    if (status = take_residual(); status != Status::ok) {
      break;
    }
    const double norm = norm_of_the_update();
    const double rate = norm / before;
    if (norm <= task_.tolerance || rate * norm <= (1 - rate) * task_.tolerance) {
      status = check_the_stalled_rows();
      if (status == Status::ok) {
        return apply_the_update() ? status : Status::newton_failed;
      }
      status = status == Status::newton_failed ? renew_the_matrix() : status;
    } else if (!(rate < 1)) {
      break;
    } else if (is_worth_a_new_matrix(rate, norm)) {
      status = renew_the_matrix();
    }
    before = norm_of_the_update();
  }
  return status == Status::ok ? Status::newton_failed : status;
}

// Finds the update too.
Status ResumedSearch::take_residual() {
  base::copy(own_.residual, residual_before_);
  const Status status = context_.equations.residual(at_, own_.residual);
  return status == Status::ok ? find_update(own_.residual) : status;
}

// It is if enough iterations are left at this rate. The steps to come gain from it too, so they
// need pay only a quarter of its price.
bool ResumedSearch::is_worth_a_new_matrix(double rate, double norm) const {
  const double left = std::log(task_.tolerance / norm) / std::log(rate);
  const auto price = static_cast<double>(context_.solver.age().price());
  return left > std::clamp(price / 4, 2.0, most_iterations / 2.0);
}

// It is to serve the steps too, which will grow from far below the last ones up to their size.
Status ResumedSearch::renew_the_matrix() {
  constexpr int most_matrices = 4;
  if (++matrices_ > most_matrices) {
    return Status::newton_failed;
  }
  Iterate of_a_step = at_;
  of_a_step.h = 0.1 * task_.step;
  of_a_step.cj = 1 / of_a_step.h;
  Status status = context_.solver.evaluate(
      {of_a_step, own_.residual, scratch_.state_of(scratch_.weights)}, {.follow_cj = true});
  if (status == Status::ok) {
    status =
        context_.solver.age().follows_cj ? context_.solver.refactor(at_.cj) : Status::newton_failed;
  }
  return status == Status::ok ? find_update(own_.residual) : status;
}

Status ResumedSearch::find_update(std::span<const double> residual) {
  ++context_.statistics.newton_iterations;
  base::copy(residual, own_.step);
  const Status status =
      context_.solver.solve({at_, own_.residual, scratch_.state_of(scratch_.weights)}, own_.step);
  return status == Status::ok ? non_finite_unless(all_finite(own_.step)) : status;
}

// A change of y' counts by what it makes of y over a step, unless it is tiny beside y' itself.
double ResumedSearch::norm_of_the_update() const {
  constexpr double relative_weight = 1e-6;
  const std::span<double> changes = scratch_.state_of(scratch_.update);
  for (std::size_t j = 0; j < changes.size(); ++j) {
    const double moved = std::abs(task_.step * at_.yp[j]) * scratch_.inverse_weights[j];
    changes[j] =
        own_.step[j] *
        (task_.unknowns[j] == Unknown::value ? 1 : huge_factor / (1 + relative_weight * moved));
  }
  return scratch_.norm()(changes);
}

// Returns whether y has kept its signs.
bool ResumedSearch::apply_the_update() const {
  bool has_its_signs = true;
  for (std::size_t j = 0; j < own_.step.size(); ++j) {
    if (task_.unknowns[j] == Unknown::value) {
      at_.y[j] -= own_.step[j];
      has_its_signs = has_its_signs && (task_.signs.empty() || has_sign(at_.y[j], task_.signs[j]));
    } else {
      at_.yp[j] -= at_.cj * own_.step[j];
    }
  }
  return has_its_signs;
}

// If the discontinuity has switched a large term off, the old matrix gives tiny updates however
// large the residual is. So a row that the last update has not halved must be negligible beside
// what a move of one error weight does to it.
Status ResumedSearch::check_the_stalled_rows() {
  const std::size_t size = own_.residual.size();
  const auto has_fallen = [&](std::size_t i) {
    return std::abs(own_.residual[i]) <= 0.5 * std::abs(residual_before_[i]);
  };
  if (std::ranges::all_of(std::views::iota(std::size_t{0}, size), has_fallen)) {
    return Status::ok;
  }
  const std::span<double> of_y = scratch_.state_of(scratch_.update);
  const std::span<double> of_yp = scratch_.state_of(scratch_.spare);
  for (std::size_t j = 0; j < size; ++j) {
    const double move = method::move_of_a_weight(j, at_.y[j], scratch_.weights[j]);
    const bool is_algebraic = task_.unknowns[j] == Unknown::value;
    of_y[j] = is_algebraic ? move : 0;
    of_yp[j] = is_algebraic ? 0 : move / task_.step + 1e-6 * irregular_factor(j) * at_.yp[j];
  }
  const Status status =
      jacobian::DirectionalDifference(context_.equations, at_, own_.differences, own_.residual)
          .within_the_domain({.y = of_y, .yp = of_yp}, jacobian::Stencil::forward, 1, own_.value);
  for (std::size_t i = 0; i < size && status == Status::ok; ++i) {
    if (!has_fallen(i) && std::abs(own_.residual[i]) > 0.01 * std::abs(own_.value[i])) {
      return Status::newton_failed;
    }
  }
  return status;
}

// The first step predicts with them. A short way along the tangent of the differential variables,
// Newton's update tells how far the algebraic ones have moved.
Status ResumedSearch::find_algebraic_slopes() {
  if (std::ranges::find(task_.unknowns, Unknown::value) == task_.unknowns.end()) {
    return Status::ok;
  }
  const std::span<double> tangent = scratch_.state_of(scratch_.spare);
  for (std::size_t j = 0; j < tangent.size(); ++j) {
    tangent[j] = task_.unknowns[j] == Unknown::value ? 0 : at_.yp[j];
  }
  constexpr double most_weights = 100;
  const double length = std::min({1e-3 * std::abs(task_.step), std::abs(task_.horizon),
                                  most_weights / scratch_.norm()(tangent)});
  const double way = jacobian::exact_increment(at_.t, std::copysign(length, task_.horizon));
  std::ranges::fill(own_.residual, 0.0);
  Status status =
      jacobian::DirectionalDifference(context_.equations, at_, own_.differences, own_.residual)
          .along({.t = 1, .y = tangent}, jacobian::Stencil::forward, way, own_.value);
  status = status == Status::ok ? find_update(own_.value) : status;
  for (std::size_t j = 0; j < tangent.size() && status == Status::ok; ++j) {
    at_.yp[j] = task_.unknowns[j] == Unknown::value ? -own_.step[j] : at_.yp[j];
  }
  return status == Status::stopped ? status : Status::ok;
}

}  // namespace

Status resume_state(const method::Context& context, const Resumption& task, StateScratch& scratch) {
  if (const linear::MatrixAge age = context.solver.age(); !age.exists || !age.follows_cj) {
    return Status::singular_matrix;
  }
  const std::span<double> y = context.scratch.state_of(context.y);
  const std::span<double> yp = context.scratch.state_of(context.yp);
  scratch.make_room(y.size());
  base::copy(y, scratch.start.y);
  base::copy(yp, scratch.start.yp);
  context.state.matrix.memory.mass.constant_for = 0;  // So the next evaluation checks dF/dy'.
  const Status status = ResumedSearch(context, task, scratch).solve();
  if (status != Status::ok) {
    base::copy(scratch.start.y, y);
    base::copy(scratch.start.yp, yp);
  }
  return status;
}

}  // namespace smoothdae::start
