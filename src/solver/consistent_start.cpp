#include "solver/consistent_start.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdlib>

#include "bdf/weights.hpp"
#include "control/names.hpp"

namespace smoothdae::solver {
namespace {

constexpr double corrector_tolerance = control::daspk_newton_tolerance;

}  // namespace

bool has_sign(double y, Sign sign) {
  const int code = static_cast<int>(sign);
  return code == 0 || (std::abs(code) == 1 ? code * y >= 0 : code * y > 0);
}

ConsistentStart::ConsistentStart(const StartTask& task, linear::Model& model,
                                 linear::Equations& equations, linear::LinearSolver& solver,
                                 bdf::StepScratch& scratch, Statistics& statistics)
    : task_(task),
      controls_(task.controls),
      model_(model),
      own_room_(task.scratch.empty() ? scratch_vectors * task.unknowns.size() : 0),
      room_(task.scratch.empty() ? own_room_ : task.scratch),
      equations_(equations, task.hidden, room_, task.unknowns.size()),
      solver_(solver),
      scratch_(scratch),
      statistics_(statistics),
      start_{scratch_vector(0), scratch_vector(1)},
      base_{scratch_vector(2), scratch_vector(3)},
      step_(scratch_vector(4)) {
  std::ranges::fill(room_, 0.0);
}

std::span<double> ConsistentStart::scratch_vector(std::size_t index) const {
  const std::size_t size = task_.unknowns.size();
  return room_.subspan((StartEquations::scratch_vectors + index) * size, size);
}

StartOutcome ConsistentStart::solve(std::span<double> y, std::span<double> yp) {
  whole_y_ = y;
  at_ = {.t = task_.t, .y = scratch_.state_of(y), .yp = scratch_.state_of(yp), .h = task_.h};
  Status status = Status::ok;
  double elapsed = 0;
  for (int done = 0; done < std::max(task_.passes, 1) && status == Status::ok; ++done) {
    // Where y had to jump, y' took up the jump over h. From rest it comes out as the true slope.
    for (std::size_t j = 0; j < at_.yp.size() && (done > 0 || task_.takes_back_the_drift); ++j) {
      yp[j] = task_.unknowns[j] == Unknown::both ? 0 : yp[j];
    }
    status = pass();
    elapsed += at_.h;
  }
  if (status == Status::ok && task_.takes_back_the_drift) {
    take_back_the_drift(elapsed);
  }
  solver_.discard();
  solver_.scale_tolerance(1);
  return {status, at_.h, in_line_search_};
}

void ConsistentStart::take_back_the_drift(double elapsed) const {
  for (std::size_t j = 0; j < at_.y.size(); ++j) {
    const double y = at_.y[j] - elapsed * at_.yp[j];
    if (task_.unknowns[j] == Unknown::both &&
        (task_.signs.empty() || has_sign(y, task_.signs[j]))) {
      at_.y[j] = y;
    }
  }
}

// Tries one artificial step after another.
Status ConsistentStart::pass() {
  if (const Status status = bdf::weigh(model_, whole_y_, scratch_); status != Status::ok) {
    return status;
  }
  equations_.choose_time_step(at_, task_.horizon);
  save(start_);
  for (int tries = 1;; ++tries) {
    at_.cj = task_.at_zero_cj ? 0 : 1 / at_.h;
    solver_.scale_tolerance(controls_.accuracy / norm_scale());
    const Status status = attempt();
    if (status == Status::ok) {
      return status;
    }
    ++statistics_.failed;
    if (status == Status::stopped || task_.at_zero_cj || tries >= controls_.artificial_steps) {
      return status;
    }
    at_.h *= controls_.step_factor;
    if (!merely_slow_) {
      restore(start_);
    }
  }
}

Status ConsistentStart::attempt() {
  merely_slow_ = false;
  in_line_search_ = false;
  for (int matrices = 0; matrices < controls_.matrices; ++matrices) {
    if (const std::optional<Status> end = iterate_with_one_matrix()) {
      return *end;
    }
  }
  merely_slow_ = true;
  return Status::newton_failed;
}

// Returns nothing if a new matrix is worth trying.
std::optional<Status> ConsistentStart::iterate_with_one_matrix() {
  Status status = equations_.evaluate_residual(at_);
  if (status == Status::ok) {
    status = solver_.evaluate(linearisation(), {});
  }
  if (status == Status::ok) {
    status = measure();
  }
  const double tolerance = controls_.accuracy * corrector_tolerance;
  const double first_norm = norm_;
  double progress = 0;
  for (int done = 0; status == Status::ok && norm_ > tolerance; ++done) {
    if (done == controls_.iterations_per_matrix) {
      const bool promising = progress <= controls_.slowest_progress || norm_ <= 0.1 * first_norm;
      merely_slow_ = progress < 1 && !promising;
      return promising ? std::nullopt : std::optional(Status::newton_failed);
    }
    const double before = norm_;
    status = find_newton_step();
    status = status == Status::ok ? search_line() : status;
    progress = norm_ / before;
    if (status == Status::newton_failed && done > 0) {
      return std::nullopt;
    }
    if (status == Status::newton_failed && before <= noise()) {
      return verdict_on_the_last_step();
    }
  }
  return status == Status::ok ? polish() : status;
}

// If a new matrix brings no descent below this, round-off is to blame. It is what the corrector
// accepts, and a hundred times the u^(2/3) that differences in time are good to.
double ConsistentStart::noise() const {
  const bool in_time = equations_.has_constraints() && task_.hidden.derivatives == nullptr;
  const double relative = in_time ? 100 * std::pow(linear::round_off, 2.0 / 3) : 0;
  return (corrector_tolerance + relative * scratch_.norm()(at_.y)) * norm_scale();
}

// A solve that misses its tolerance still gives a direction, and the line search will judge it.
Status ConsistentStart::find_newton_step() {
  ++statistics_.newton_iterations;
  save(base_);
  std::ranges::copy(equations_.value(), step_.begin());
  const Status status = solver_.solve(linearisation(), step_);
  if (status != Status::ok && status != Status::linear_solver_failed) {
    return status;
  }
  return scratch_.team.agree(linear::non_finite_unless(linear::all_finite(step_)));
}

// Halves the step until Armijo's test on half the squared norm passes. A failure leaves the base.
Status ConsistentStart::search_line() {
  constexpr double armijo = 1e-4;
  const double before = norm_;
  const double length = scratch_.norm()(step_) * norm_scale();
  Status status = Status::newton_failed;
  // The shares stop being useful where they no longer change the norm in its last place.
  const double least = std::max(controls_.least_newton_step / length, linear::round_off);
  double share = share_within_signs();
  while (share >= least && status == Status::newton_failed) {
    move(share);
    status = measure();
    const bool descends = norm_ <= before * std::sqrt(1 - 2 * armijo * share) && norm_ < before;
    if (status == Status::ok && task_.trace != nullptr) {
      task_.trace->tried(share, norm_, descends || !controls_.line_search);
    }
    const bool too_far = status == Status::ok
                             ? controls_.line_search && !descends
                             : controls_.backs_off && linear::is_outside_the_domain(status);
    status = too_far ? Status::newton_failed : status;
    share /= 2;
  }
  in_line_search_ = status != Status::ok;
  if (in_line_search_) {
    restore(base_);
    norm_ = before;
  }
  return status;
}

// The test bounds the error of y' only over h, which may be short. So the step that the test has
// just measured is taken too, if it does no harm.
Status ConsistentStart::polish() {
  const double before = norm_;
  if (before == 0) {
    return Status::ok;
  }
  Status status = find_newton_step();
  if (status == Status::ok) {
    move(share_within_signs());
    status = measure();
  }
  if (status != Status::ok || !(norm_ <= before)) {
    restore(base_);
  }
  return status == Status::stopped ? status : verdict_on_the_last_step();
}

// The margins are wide, to allow for round-off. Equations with no solution miss them by far.
Status ConsistentStart::verdict_on_the_last_step() const {
  bool settled = true;
  for (std::size_t j = 0; controls_.derivatives_must_settle && j < step_.size(); ++j) {
    const double allowed =
        1000 * scratch_.weights[j] / std::abs(task_.h) + 0.1 * std::abs(at_.yp[j]);
    if (task_.unknowns[j] == Unknown::derivative && !(std::abs(at_.cj * step_[j]) <= allowed)) {
      settled = false;
    }
  }
  return scratch_.team.all(settled) ? Status::ok : Status::newton_failed;
}

Status ConsistentStart::measure() {
  Status status = equations_.evaluate(at_);
  const std::span<double> update = scratch_.state_of(scratch_.update);
  if (status == Status::ok) {
    std::ranges::copy(equations_.value(), update.begin());
    status = solver_.precondition(linearisation(), update);
  }
  if (status != Status::ok) {
    return status;
  }
  norm_ = scratch_.norm()(update) * norm_scale();
  return std::isfinite(norm_) ? Status::ok : Status::non_finite;
}

// DASPK's rule: shorten by 0.6 until the signs hold, and keep the relative change of a component
// with a strict sign below 0.4, aiming at 0.36.
double ConsistentStart::share_within_signs() const {
  double share = 1;
  for (std::size_t j = 0; j < task_.signs.size(); ++j) {
    const Sign sign = task_.signs[j];
    if (task_.unknowns[j] == Unknown::derivative) {
      continue;
    }
    while (share > 0 && !has_sign(base_.y[j] - share * step_[j], sign)) {
      share = share > linear::round_off ? 0.6 * share : 0;
    }
    const double change = std::abs(share * step_[j] / base_.y[j]);
    if ((sign == Sign::positive || sign == Sign::negative) && change >= 0.4) {
      share *= 0.36 / change;
    }
  }
  return scratch_.team.minimum(share);
}

void ConsistentStart::move(double share) {
  for (std::size_t j = 0; j < step_.size(); ++j) {
    const Unknown unknown = task_.unknowns[j];
    const double d = share * step_[j];
    at_.y[j] = unknown == Unknown::derivative ? base_.y[j] : base_.y[j] - d;
    at_.yp[j] = unknown == Unknown::value ? base_.yp[j] : base_.yp[j] - at_.cj * d;
  }
}

void ConsistentStart::save(const Point& point) const {
  std::ranges::copy(at_.y, point.y.begin());
  std::ranges::copy(at_.yp, point.yp.begin());
}

void ConsistentStart::restore(const Point& point) const {
  std::ranges::copy(point.y, at_.y.begin());
  std::ranges::copy(point.yp, at_.yp.begin());
}

linear::Linearisation ConsistentStart::linearisation() const {
  return equations_.linearisation(at_, scratch_.state_of(scratch_.weights), task_.unknowns);
}

double ConsistentStart::norm_scale() const {
  return task_.judged_over_horizon ? std::abs(at_.cj * task_.horizon) : 1;
}

}  // namespace smoothdae::solver
