#include "start/sensitivities.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"
#include "control/names.hpp"
#include "method/increments.hpp"
#include "method/weights.hpp"

namespace smoothdae::start {
namespace {

constexpr double corrector_tolerance = control::daspk_newton_tolerance;
// One step reaches the constraints, one removes the round-off of that jump, and two are compared.
constexpr int euler_steps = 4;
// A change of this many error weights is too small for any error test to notice.
constexpr double negligible = 1e-3;

}  // namespace

void SensitivityScratch::make_room(const Blocks& blocks, bool for_hidden_constraints) {
  for (auto* vector : {&y, &yp, &slopes}) {
    vector->resize(blocks.size());
  }
  unknowns.assign(blocks.state, Unknown::both);
  if (for_hidden_constraints) {
    in_time.make_room(blocks.size(), blocks.size());
  }
}

Status SensitivitySearch::solve(const Task& task) {
  return search(task, [this] { return make_passes(); });
}

// An implicit Euler step needs neither y' nor the algebraic part of y, and ends on the constraints.
// So a few short ones, extrapolated back, tell the values at their start.
Status SensitivitySearch::relax(double t, double horizon, std::span<const int> indices) {
  scratch_.make_room(blocks_, false);
  const double time = time_of_change(horizon);
  // A constraint may depend on t, so t has to move, unless the state would run away meanwhile.
  const double spacing = 2 * round_off * std::abs(t);
  least_step_ = spacing < 1e-3 * time ? spacing : 0;
  const Task task{.t = t,
                  .h = std::copysign(1e-6 * time, horizon),
                  .horizon = horizon,
                  .unknowns = scratch_.unknowns,
                  .controls = {.artificial_steps = 8, .step_factor = 0.01}};
  const Status status = search(task, [&] { return make_euler_steps(indices); });
  least_step_ = 0;
  return status;
}

// jacobian::time_of_change() takes |y| to be at least 1. That is too long a time in units where all
// values are tiny, so the error weights give a second bound.
double SensitivitySearch::time_of_change(double horizon) const {
  const std::span<const double> y = blocks_.part(context_.y, Part::state);
  const std::span<const double> yp = blocks_.part(context_.yp, Part::state);
  const double usual = jacobian::time_of_change(y, yp, horizon, ranks());
  if (y.empty() || method::weigh(context_.model, context_.y, context_.scratch) != Status::ok) {
    return usual;
  }
  const WeightedNorm norm = context_.scratch.norm();
  const double by_the_weights = 1e6 * (norm(y) + 1e3) / norm(yp);
  return std::isnormal(by_the_weights) ? std::min(usual, by_the_weights) : usual;
}

// The error of a difference shows only once the sensitivities have their size.
template <class Solve>
Status SensitivitySearch::review_the_increments(Status outcome, Solve solve) {
  if (equations_.shares().empty() || !context_.solver.age().exists) {
    return outcome;
  }
  if (outcome != Status::ok) {
    undo();
  }
  whole_.t = state_.t = task_.t;
  const Linearisation point = linearisation();
  method::IncrementReview review(context_, point, whole_);
  if (const Status status = review.at_the_start(); status != Status::ok || !review.has_changed()) {
    return status == Status::ok ? outcome : status;
  }
  undo();
  const Status status = solve();
  if (status != Status::ok) {
    equations_.forget_the_shares();  // The matrix was to blame, and has misled the review too.
  }
  return status;
}

template <class Attempt>
Status SensitivitySearch::search(const Task& task, Attempt attempt) {
  if (blocks_.directions == 0 || blocks_.state == 0) {
    return Status::ok;
  }
  task_ = task;
  has_constraints_ = ranks().any(!task.hidden.rows.empty());
  scratch_.make_room(blocks_, has_constraints_ && task.hidden.derivatives == nullptr);
  std::ranges::copy(context_.y, scratch_.y.begin());
  std::ranges::copy(context_.yp, scratch_.yp.begin());
  double h = task.h;
  const Status outcome = try_artificial_steps(task.controls, h, [&](double& step) {
    if (least_step_ > 0) {
      step = (task.t + std::copysign(std::max(std::abs(step), least_step_), step)) - task.t;
    }
    const auto solve = [&] {
      whole_ = {task.t, context_.y, context_.yp, step, task.at_zero_cj ? 0 : 1 / step};
      state_ = whole_.first(blocks_.state);
      const Status status = make_matrix();
      return status == Status::ok ? attempt() : status;
    };
    Status status = solve();
    if (status == Status::ok || status == Status::newton_failed) {
      status = review_the_increments(status, solve);
    }
    if (status != Status::ok) {
      undo();
    }
    return status;
  });
  context_.solver.discard();
  context_.solver.scale_tolerance(1);
  return outcome;
}

void SensitivitySearch::undo() {
  std::ranges::copy(scratch_.y, context_.y.begin());
  std::ranges::copy(scratch_.yp, context_.yp.begin());
}

Status SensitivitySearch::make_matrix() {
  context_.solver.scale_tolerance(task_.controls.accuracy *
                                  std::min(std::abs(whole_.h / task_.h), 1.0));
  Status status = method::weigh(context_.model, whole_.y, context_.scratch);
  if (status == Status::ok) {
    status = context_.equations.residual(state_, context_.scratch.residual);
  }
  return status == Status::ok ? context_.solver.evaluate(linearisation(), {}) : status;
}

// Where y had to jump, y' and the algebraic variables took up the jump over h. A second pass
// starts without that.
Status SensitivitySearch::make_passes() {
  const Status status = iterate();
  if (status != Status::ok || task_.passes < 2 ||
      ranks().all(std::ranges::find(task_.unknowns, Unknown::both) == task_.unknowns.end())) {
    return status;
  }
  for (std::size_t k = 1; k <= blocks_.directions; ++k) {
    for (std::size_t j = 0, i = blocks_.start_of(Part::state, k); j < blocks_.state; ++j, ++i) {
      whole_.y[i] = task_.unknowns[j] == Unknown::value ? scratch_.y[i] : whole_.y[i];
      whole_.yp[i] = task_.unknowns[j] == Unknown::both ? 0 : whole_.yp[i];
    }
  }
  return iterate();
}

// The state goes along its tangent meanwhile, as the hidden constraints of index 2 require.
Status SensitivitySearch::make_euler_steps(std::span<const int> indices) {
  Status status = Status::ok;
  for (int done = 0; done < euler_steps && status == Status::ok; ++done) {
    std::ranges::copy(whole_.yp, scratch_.slopes.begin());
    whole_.t = state_.t += whole_.h;
    add_multiple(state_.y, whole_.h, state_.yp);
    for (std::size_t k = 1; k <= blocks_.directions; ++k) {
      std::ranges::fill(blocks_.part(whole_.yp, Part::state, k), 0.0);
    }
    if (context_.solver.needs_residual() || equations_.want_a_base()) {
      status = context_.equations.residual(state_, context_.scratch.residual);
    }
    status = status == Status::ok ? iterate() : status;
  }
  const bool can_be_shorter = std::abs(whole_.h) > 2 * least_step_;
  if (status != Status::ok || (can_be_shorter && !are_euler_steps_short(indices))) {
    return status == Status::ok ? Status::newton_failed : status;
  }
  return_to_the_start();
  return Status::ok;
}

// Whether the last two steps have the same slope, up to the round-off of differences.
bool SensitivitySearch::are_euler_steps_short(std::span<const int> indices) const {
  method::Scratch& step = context_.scratch;
  for (std::size_t k = 1; k <= blocks_.directions; ++k) {
    const std::span<double> bend = blocks_.part(step.update, Part::state, k);
    for (std::size_t j = 0, i = blocks_.start_of(Part::state, k); j < bend.size(); ++j, ++i) {
      const bool counts = indices.empty() || indices[j] == 1;
      bend[j] = counts ? whole_.h * (whole_.yp[i] - scratch_.slopes[i]) : 0;
    }
    const WeightedNorm norm(blocks_.part(step.tested_weights(), Part::state, k), bend.size(),
                            ranks());
    const double noise =
        100 * round_off * equations_.roughness() * norm(blocks_.part(whole_.y, Part::state, k));
    if (!(norm(bend) <= negligible + noise)) {
      return false;
    }
  }
  return true;
}

// Extrapolates back to the initial time. A value that ends near the given one is set to it exactly.
void SensitivitySearch::return_to_the_start() {
  constexpr double allowed = euler_steps * euler_steps * negligible;  // The steps' total error.
  std::copy_n(scratch_.y.begin(), blocks_.state, whole_.y.begin());
  for (std::size_t k = 1; k <= blocks_.directions; ++k) {
    for (std::size_t j = 0, i = blocks_.start_of(Part::state, k); j < blocks_.state; ++j, ++i) {
      const double back = whole_.y[i] - euler_steps * whole_.h * whole_.yp[i];
      // The weights of a parameter that is tiny by chance are as yet far too large.
      const double weight =
          std::min(context_.scratch.weights[i],
                   1e3 * context_.scratch.weights[j] + std::abs(whole_.h * whole_.yp[i]));
      const bool same = std::abs(back - scratch_.y[i]) <= allowed * weight;
      whole_.y[i] = same ? scratch_.y[i] : back;
    }
  }
}

Status SensitivitySearch::iterate() {
  return iterate_linear(task_.controls.accuracy * corrector_tolerance, [this]() -> LinearUpdate {
    const Status status = find_update();
    if (status != Status::ok && status != Status::linear_solver_failed) {
      return {status};
    }
    move();
    const bool finite = ranks().all(all_finite(whole_.y) && all_finite(whole_.yp));
    return finite ? measure(status) : LinearUpdate{Status::non_finite};
  });
}

Status SensitivitySearch::find_update() {
  Status status = method::weigh(context_.model, whole_.y, context_.scratch);
  if (status == Status::ok) {
    const auto base = equations_.want_a_base() ? context_.scratch.residual : std::span<double>();
    status = equations_.of_sensitivities(Part::state, whole_, base, context_.scratch.update);
  }
  if (status == Status::ok && has_constraints_) {
    status = differentiate_constraints();
  }
  return status == Status::ok
             ? method::solve_for_sensitivities(context_, linearisation(), context_.scratch.update)
             : status;
}

Status SensitivitySearch::differentiate_constraints() {
  const std::span<double> r = context_.scratch.update;
  if (task_.hidden.derivatives != nullptr) {
    return status_of(task_.hidden.derivatives->differentiate(whole_, r));
  }
  // Round-off that is larger by some factor calls for a step that is longer by its cube root.
  const double wanted =
      std::cbrt(equations_.roughness()) * jacobian::time_increment(state_, task_.horizon, ranks());
  const double step = (whole_.t + wanted) - whole_.t;
  const auto residuals = [this](const Iterate& at, ConstVector /*p*/, Vector values) {
    std::ranges::fill(values, 0.0);
    const Status status = equations_.of_sensitivities(Part::state, at, {}, values);
    return checked(evaluation_of(status), values);
  };
  const Status status =
      jacobian::DirectionalDifference(residuals, whole_, {}, scratch_.in_time, {}, ranks())
          .along({.t = 1, .y = whole_.yp}, jacobian::Stencil::ahead, step, scratch_.slopes);
  const double factor = task_.hidden.scaled_by_cj ? 1 / whole_.cj : 1;
  for (std::size_t k = 1; k <= blocks_.directions; ++k) {
    for (const std::size_t row : task_.hidden.rows) {
      const std::size_t i = blocks_.start_of(Part::state, k) + row;
      r[i] = factor * scratch_.slopes[i];
    }
  }
  return status;
}

void SensitivitySearch::move() {
  for (std::size_t k = 1; k <= blocks_.directions; ++k) {
    for (std::size_t j = 0, i = blocks_.start_of(Part::state, k); j < blocks_.state; ++j, ++i) {
      const double d = context_.scratch.update[i];
      whole_.y[i] -= task_.unknowns[j] == Unknown::derivative ? 0 : d;
      whole_.yp[i] -= task_.unknowns[j] == Unknown::value ? 0 : whole_.cj * d;
    }
  }
}

// The error of y' counts over the first artificial step, so that a shorter one asks no less.
LinearUpdate SensitivitySearch::measure(Status status) const {
  // Differences in time of differences are good to about this.
  constexpr double relative_noise = 1e-5;
  method::Scratch& step = context_.scratch;
  const double time = task_.judged_over_horizon ? task_.horizon : task_.h;
  const std::span<double> size = std::span(step.spare).first(blocks_.state);
  LinearUpdate largest{.status = status, .is_noise = true};
  for (std::size_t k = 1; k <= blocks_.directions; ++k) {
    const std::span<double> update = blocks_.part(step.update, Part::state, k);
    for (std::size_t j = 0, i = blocks_.start_of(Part::state, k); j < size.size(); ++j, ++i) {
      const bool of_slope = task_.unknowns[j] == Unknown::derivative;
      update[j] *= of_slope ? time * whole_.cj : 1;
      size[j] = std::abs(whole_.y[i]) + (of_slope ? std::abs(time * whole_.yp[i]) : 0);
    }
    const WeightedNorm norm(blocks_.part(step.inverse_weights, Part::state, k), size.size(),
                            ranks());
    largest.norm = std::max(largest.norm, norm(update));
    largest.is_noise &= norm(update) <= corrector_tolerance + relative_noise * norm(size);
  }
  return largest;
}

Status SensitivitySearch::find_quadrature_slopes(double t, double cj) {
  whole_ = {.t = t, .y = context_.y, .yp = context_.yp, .cj = cj};
  const Status status = equations_.of_quadratures(whole_, context_.scratch.update);
  return status == Status::ok ? take_off_slopes(0, 1) : status;
}

Status SensitivitySearch::find_quadrature_sensitivity_slopes(double t, double cj) {
  whole_ = {.t = t, .y = context_.y, .yp = context_.yp, .cj = cj};
  const Status status =
      equations_.of_sensitivities(Part::quadratures, whole_, {}, context_.scratch.update);
  return status == Status::ok ? take_off_slopes(1, blocks_.directions + 1) : status;
}

Status SensitivitySearch::take_off_slopes(std::size_t first, std::size_t end) {
  for (std::size_t k = first; k < end; ++k) {
    const std::span<const double> r = blocks_.part(context_.scratch.update, Part::quadratures, k);
    if (!all_finite(r)) {
      return Status::non_finite;
    }
    add_multiple(blocks_.part(whole_.yp, Part::quadratures, k), -1, r);
  }
  return Status::ok;
}

Linearisation SensitivitySearch::linearisation() const {
  return task_.hidden.linearisation(state_, context_.scratch.residual,
                                    blocks_.part(context_.scratch.weights, Part::state),
                                    task_.unknowns);
}

}  // namespace smoothdae::start
