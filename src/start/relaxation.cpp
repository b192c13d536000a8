#include "start/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "start/initialization.hpp"

namespace smoothdae::start {
namespace {

constexpr int steps_taken = 3;

class Relaxation {
 public:
  Relaxation(const method::Context& context, const RelaxationTask& task, StateScratch& scratch)
      : context_(context),
        scratch_(scratch),
        task_(task),
        y_(context.scratch.state_of(context.y)),
        yp_(context.scratch.state_of(context.yp)),
        given_{{y_.begin(), y_.end()}, {yp_.begin(), yp_.end()}},
        unknowns_(y_.size(), Unknown::both) {}
  Relaxation(const Relaxation&) = delete;
  Relaxation& operator=(const Relaxation&) = delete;
  ~Relaxation() { put_back(); }

  Relaxed attempt(double h);

 private:
  Status take_step(int number, double h);
  void extrapolate(double h, Relaxed& found) const;
  Status judge(double h, Relaxed& found);
  jacobian::Finding is_small_where_differential(double h, std::span<const double> change,
                                                double share);
  jacobian::Finding has_a_small_residual(double h);
  [[nodiscard]] bool is_within(std::span<const double> rows, double share,
                               std::span<const double> bounds) const;
  void put_back() const {
    base::copy(given_.y, y_);
    base::copy(given_.yp, yp_);
  }

  const method::Context& context_;
  StateScratch& scratch_;
  const RelaxationTask& task_;
  std::span<double> y_;
  std::span<double> yp_;
  StateScratch::Point given_;
  std::vector<Unknown> unknowns_;
};

Relaxed Relaxation::attempt(double h) {
  put_back();
  Relaxed found;
  for (int number = 1; number <= steps_taken && found.status == Status::ok; ++number) {
    if (number == 2) {
      base::copy(given_.yp, yp_);  // The first step's slope holds its jump over h.
    }
    found.yp.assign(yp_.begin(), yp_.end());
    found.status = take_step(number, h);
  }
  if (found.status == Status::ok) {
    extrapolate(h, found);
    found.status = judge(h, found);
  }
  return found;
}

// The search keeps y - h y' as it is, so it starts from the prediction.
Status Relaxation::take_step(int number, double h) {
  for (std::size_t j = 0; j < y_.size(); ++j) {
    yp_[j] = task_.signs.empty() || has_sign(y_[j] + h * yp_[j], task_.signs[j]) ? yp_[j] : 0;
    y_[j] += h * yp_[j];
  }
  Task task{.t = task_.t + number * h,
            .h = h,
            .horizon = task_.horizon,
            .unknowns = unknowns_,
            .signs = task_.signs,
            .indices = task_.indices,
            .controls = thorough_controls,
            .passes = 1};
  task.controls.artificial_steps = 1;
  return find_state(context_, task, scratch_).status;
}

// found.yp holds the slope of the step before the last. One that changes much in so short a step is
// round-off, or as good as zero. A value that ends near the given one is set to it exactly.
void Relaxation::extrapolate(double h, Relaxed& found) const {
  constexpr double negligible = 1e-3;  // Of an error weight.
  found.y.resize(y_.size());
  found.acceleration.resize(y_.size());
  for (std::size_t j = 0; j < y_.size(); ++j) {
    const double bend = yp_[j] - found.yp[j];
    found.acceleration[j] = bend / h;
    const double back = y_[j] - steps_taken * h * yp_[j];
    const bool is_near = std::abs(back - given_.y[j]) <= negligible * context_.scratch.weights[j];
    found.y[j] =
        is_near || (!task_.signs.empty() && !has_sign(back, task_.signs[j])) ? given_.y[j] : back;
    found.yp[j] = std::abs(bend) < 0.01 * std::abs(yp_[j]) ? yp_[j] - steps_taken * bend : 0;
  }
}

// Variables of index 2 and 3 magnify round-off by 1/h, so they say nothing here.
Status Relaxation::judge(double h, Relaxed& found) {
  const std::span<const int> indices = task_.indices;
  std::vector<double> bend(y_.size());
  std::vector<double> jump(y_.size());
  for (std::size_t j = 0; j < y_.size(); ++j) {
    if (indices.empty() || indices[j] == 1) {
      bend[j] = h * h * found.acceleration[j];
      jump[j] = found.y[j] - given_.y[j];
    }
  }
  Status status = Status::ok;
  const auto holds = [&](const jacobian::Finding& finding) {
    status = finding.status == Status::stopped ? finding.status : status;
    return finding.holds;
  };
  found.is_resolved = holds(is_small_where_differential(h, bend, 0.01));
  found.has_an_impulse = status == Status::ok && !holds(is_small_where_differential(h, jump, 1));
  found.has_true_slopes =
      status == Status::ok && found.is_resolved && holds(has_a_small_residual(h));
  return status;
}

// Over a short step any y' passes Newton's test. So each row must also be smaller than the change
// that an error weight of y makes, with a thousand weights of y' over the horizon, or a thousandth
// of it.
jacobian::Finding Relaxation::has_a_small_residual(double h) {
  std::vector<double> of_yp(y_.size());
  for (std::size_t j = 0; j < y_.size(); ++j) {
    scratch_.step[j] = method::move_of_a_weight(j, y_[j], context_.scratch.weights[j]);
    of_yp[j] = 1e3 * scratch_.step[j] / task_.horizon + 1e-3 * irregular_factor(j) * yp_[j];
  }
  const Iterate at{task_.t + steps_taken * h, y_, yp_, h, 1 / h};
  Status status = context_.equations.residual(at, scratch_.residual);
  if (status == Status::ok) {
    status = jacobian::DirectionalDifference(context_.equations, at, scratch_.differences,
                                             scratch_.residual)
                 .within_the_domain({.y = scratch_.step, .yp = of_yp}, jacobian::Stencil::forward,
                                    1, scratch_.value);
  }
  return {status, status == Status::ok && is_within(scratch_.residual, 1, scratch_.value)};
}

bool Relaxation::is_within(std::span<const double> rows, double share,
                           std::span<const double> bounds) const {
  const auto is_below = [=](double row, double bound) {
    return std::abs(row) <= share * std::abs(bound);
  };
  return context_.scratch.ranks.all(std::ranges::equal(rows, bounds, is_below));
}

// Whether in each row dF/dy' makes less of the change than of that share of the error weights. This
// does not depend on how the equations are scaled.
jacobian::Finding Relaxation::is_small_where_differential(double h, std::span<const double> change,
                                                          double share) {
  std::vector<double> allowed(y_.size());
  for (std::size_t j = 0; j < y_.size(); ++j) {
    scratch_.step[j] = method::move_of_a_weight(
        j, y_[j], std::max(context_.scratch.weights[j], task_.least_rtol * std::abs(y_[j])));
  }
  const Iterate at{task_.t + steps_taken * h, y_, yp_, h, 1 / h};
  jacobian::DirectionalDifference mass(context_.equations, at, scratch_.differences);
  Status status = mass.along({.yp = scratch_.step}, jacobian::Stencil::forward, at.cj, allowed);
  if (status == Status::ok) {
    status = mass.along({.yp = change}, jacobian::Stencil::forward, at.cj, scratch_.value);
  }
  return {status, status == Status::ok && is_within(scratch_.value, share, allowed)};
}

}  // namespace

// Over too short a step, dF/dy is lost in the round-off of dF/dy' / h, and the search fails. Over
// too long a one, a fast mode decays as if it were algebraic.
Relaxed relax_state(const method::Context& context, const RelaxationTask& task,
                    StateScratch& scratch) {
  constexpr int most_changes = 6;
  constexpr double factor = 100;
  Relaxation relaxation(context, task, scratch);
  double step = task.step;
  // Over a step below its round-off, t stands still.
  const auto attempt = [&](double h) {
    const double exact = jacobian::exact_increment(task.t, h);
    return relaxation.attempt(std::abs(exact) > 100 * std::abs(h) ? h : exact);
  };
  Relaxed found = attempt(step);
  const auto may_be_too_short = [&] {
    return found.status == Status::singular_matrix || found.status == Status::newton_failed;
  };
  for (int changes = 0; changes < most_changes && may_be_too_short() &&
                        std::abs(factor * steps_taken * step) <= std::abs(task.horizon);
       ++changes) {
    found = attempt(step *= factor);
  }
  for (int changes = 0; changes < most_changes && found.status == Status::ok && !found.is_resolved;
       ++changes) {
    if (Relaxed shorter = attempt(step /= factor);
        shorter.is_resolved || shorter.status == Status::stopped) {
      found = std::move(shorter);
    }
  }
  return found;
}

}  // namespace smoothdae::start
