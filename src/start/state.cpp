#include "start/state.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "base/matrix_sums.hpp"
#include "control/names.hpp"
#include "jacobian/increment_search.hpp"
#include "method/weights.hpp"

namespace smoothdae::start {
namespace {

class StateSearch {
 public:
  StateSearch(const method::Context& context, const Task& task, StateScratch& own)
      : context_(context),
        task_(task),
        controls_(task.controls),
        solver_(context.solver),
        scratch_(context.scratch),
        own_(own),
        at_(Iterate{task.t, context.y, context.yp, task.h}.first(scratch_.blocks.state)),
        has_constraints_(scratch_.ranks.any(!task.hidden.rows.empty())) {}

  Outcome solve();

 private:
  Status pass();
  void take_back_the_drift(double elapsed) const;
  Status attempt_with(double h);
  Status attempt();
  Status leave_the_flat_guess();
  Status choose_the_increments();
  [[nodiscard]] double path_time() const;
  Status adapt(const jacobian::Move& move, jacobian::IncrementRange range, double& increment);
  Status differentiate(const jacobian::Move& move, double increment, std::span<double> rates);
  std::optional<Status> iterate_with_one_matrix();
  [[nodiscard]] double noise() const;
  Status find_newton_step();
  Status search_line();
  Status polish();
  Status evaluate();
  Status measure();
  [[nodiscard]] Status verdict_on_the_last_step() const;
  [[nodiscard]] double share_within_signs() const;
  void move(double share);
  [[nodiscard]] double norm_scale() const;

  void save(StateScratch::Point& point) const {
    base::copy(at_.y, point.y);
    base::copy(at_.yp, point.yp);
  }
  void restore(const StateScratch::Point& point) const {
    base::copy(point.y, at_.y);
    base::copy(point.yp, at_.yp);
  }
  [[nodiscard]] Linearisation linearisation() const {
    return task_.hidden.linearisation(at_, own_.residual, scratch_.state_of(scratch_.weights),
                                      task_.unknowns);
  }

  const method::Context& context_;
  const Task& task_;
  const Controls& controls_;
  linear::LinearSolver& solver_;
  method::Scratch& scratch_;
  StateScratch& own_;
  Iterate at_;
  bool has_constraints_;  // Some rank has hidden constraints.
  // For the derivatives of the constraints: in t, and along y' as a share of path_time().
  double time_increment_ = 0;
  double path_share_ = std::cbrt(round_off);
  bool has_moved_ = false;
  double norm_ = 0;           // The norm of the preconditioned equations at the iterate.
  bool merely_slow_ = false;  // The attempt failed while it was still making progress.
  bool in_line_search_ = false;
};

Outcome StateSearch::solve() {
  Status status = Status::ok;
  double elapsed = 0;
  for (int done = 0; done < std::max(task_.passes, 1) && status == Status::ok; ++done) {
    // If y had to jump, y' holds jump / h. Starting again from y' = 0 gives the true slope.
    for (std::size_t j = 0; j < at_.yp.size() && (done > 0 || task_.takes_back_the_drift); ++j) {
      at_.yp[j] = task_.unknowns[j] == Unknown::both ? 0 : at_.yp[j];
    }
    status = pass();
    elapsed += at_.h;
  }
  if (const auto matrix = solver_.stored_matrix();
      status == Status::ok && task_.doubts_the_unknowns && matrix) {
    status = check_the_rank(solver_, linearisation(), *matrix, 1, own_);
  }
  if (status == Status::ok && task_.takes_back_the_drift) {
    take_back_the_drift(elapsed);
  }
  solver_.discard();
  solver_.scale_tolerance(1);
  return {status, at_.h, in_line_search_};
}

void StateSearch::take_back_the_drift(double elapsed) const {
  for (std::size_t j = 0; j < at_.y.size(); ++j) {
    const double y = at_.y[j] - elapsed * at_.yp[j];
    if (task_.unknowns[j] == Unknown::both &&
        (task_.signs.empty() || has_sign(y, task_.signs[j]))) {
      at_.y[j] = y;
    }
  }
}

Status StateSearch::pass() {
  if (const Status status = method::weigh(context_.model, context_.y, scratch_);
      status != Status::ok) {
    return status;
  }
  for (std::size_t j = 0; j < task_.indices.size(); ++j) {
    scratch_.inverse_weights[j] *= std::pow(task_.h / task_.horizon, task_.indices[j] - 1);
  }
  if (const Status status = choose_the_increments(); status != Status::ok) {
    return status;
  }
  save(own_.start);
  merely_slow_ = true;
  has_moved_ = false;
  const double first = at_.h;
  const Status status =
      try_artificial_steps(controls_, at_.h, [this](double h) { return attempt_with(h); });
  if (status != Status::singular_matrix || !solver_.stored_matrix()) {
    return status;
  }
  // A matrix that has become singular on the way shows no fault in the equations.
  if (has_moved_) {
    return Status::newton_failed;
  }
  const double last = std::exchange(at_.h, first);
  const Status again = leave_the_flat_guess();
  at_.h = again == Status::singular_matrix ? last : at_.h;
  return again;
}

Status StateSearch::attempt_with(double h) {
  if (!merely_slow_) {
    restore(own_.start);
  }
  at_.cj = task_.at_zero_cj ? 0 : 1 / h;
  solver_.scale_tolerance(controls_.accuracy / norm_scale());
  const Status status = attempt();
  context_.statistics.failed += status == Status::ok ? 0 : 1;
  return status;
}

// The matrix may be singular only at the guess, as that of z^2 = 4 is at zero. So the values sought
// are moved by various multiples of their weights, since a guess of zero tells no size.
Status StateSearch::leave_the_flat_guess() {
  Status status = Status::singular_matrix;
  for (const double multiple : {1e6, 1e9, 1e3, 1e13, 1e17, 1e21, 1e25}) {
    restore(own_.start);
    bool any = false;
    for (std::size_t j = 0; j < at_.y.size(); ++j) {
      const double side = task_.signs.empty() || task_.signs[j] == Sign::any
                              ? at_.y[j]
                              : static_cast<int>(task_.signs[j]);
      if (task_.unknowns[j] == Unknown::value) {
        at_.y[j] += std::copysign(
            multiple * method::move_of_a_weight(j, at_.y[j], scratch_.weights[j]), side);
        any = true;
      }
    }
    merely_slow_ = true;
    status = any && method::weigh(context_.model, context_.y, scratch_) == Status::ok
                 ? attempt_with(at_.h)
                 : status;
    if (status == Status::ok || status == Status::stopped ||
        (status == Status::newton_failed && has_moved_)) {
      return status;
    }
    restore(own_.start);
    method::weigh(context_.model, context_.y, scratch_);
  }
  return Status::singular_matrix;
}

// The time scale is only a guess, so both increments adapt. That of t grows only if round-off
// shows, since the model may not hold far ahead.
Status StateSearch::choose_the_increments() {
  time_increment_ = jacobian::time_increment(at_, task_.horizon, scratch_.ranks);
  if (!has_constraints_ || task_.hidden.derivatives != nullptr) {
    return Status::ok;
  }
  constexpr double far = 1e20;
  const double usual = std::abs(time_increment_);
  const double most = std::clamp(1e-3 * task_.room / usual, 1.0, far);
  Status status = context_.equations.residual(at_, own_.residual);
  if (status == Status::ok) {
    status = adapt({.t = 1},
                   {.least = 1 / far, .most = most, .blind = std::isinf(task_.room) ? 1 : most},
                   time_increment_);
  }
  if (status == Status::ok) {
    double increment = std::cbrt(round_off) * path_time();
    status = adapt({.y = at_.yp}, {.least = 1 / far}, increment);
    path_share_ = increment / path_time();
  }
  return status == Status::stopped ? status : Status::ok;
}

// The signed time in which y' moves the variables that a constraint can hold by their own size.
double StateSearch::path_time() const {
  std::array<double, 2> largest{};
  for (std::size_t j = 0; j < at_.y.size(); ++j) {
    if (task_.unknowns[j] != Unknown::value) {
      largest = {std::max(largest[0], std::abs(at_.y[j])),
                 std::max(largest[1], std::abs(at_.yp[j]))};
    }
  }
  const auto [size, speed] = scratch_.ranks.maximum(largest);
  const double usual = jacobian::time_of_change(at_.y, at_.yp, task_.horizon, scratch_.ranks);
  return std::copysign(std::isnormal(size / speed) ? std::max(size / speed, usual) : usual,
                       task_.horizon);
}

Status StateSearch::adapt(const jacobian::Move& move, jacobian::IncrementRange range,
                          double& increment) {
  using jacobian::IncrementSearch;
  IncrementSearch search(1, range, 1e-8);
  Status status = Status::ok;
  while (!search.is_done() && status != Status::stopped) {
    const double longer = search.candidate() * increment;
    status = differentiate(move, longer, own_.value);
    status = status == Status::ok ? differentiate(move, longer / IncrementSearch::ratio, own_.step)
                                  : status;
    double worst = -1;
    for (const std::size_t row : task_.hidden.rows) {
      const double size = std::max(std::abs(own_.value[row]), std::abs(own_.step[row]));
      worst = size > 0 ? std::max(worst, std::abs(own_.value[row] - own_.step[row]) / size) : worst;
    }
    worst = scratch_.ranks.maximum(status == Status::ok ? worst : HUGE_VAL);
    search.report(worst < 0 ? std::nullopt : std::optional(worst));
  }
  increment *= search.best();
  return status == Status::stopped ? status : Status::ok;
}

// The difference is one-sided, since the model need not be valid before the start.
Status StateSearch::differentiate(const jacobian::Move& move, double increment,
                                  std::span<double> rates) {
  return jacobian::DirectionalDifference(context_.equations, at_, own_.differences, own_.residual)
      .along(move, jacobian::Stencil::ahead,
             move.t != 0 ? jacobian::exact_increment(at_.t, increment) : increment, rates);
}

Status StateSearch::attempt() {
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
std::optional<Status> StateSearch::iterate_with_one_matrix() {
  Status status = context_.equations.residual(at_, own_.residual);
  if (status == Status::ok) {
    status = solver_.evaluate(linearisation(), {});
  }
  if (status == Status::ok) {
    status = measure();
  }
  const double tolerance = controls_.accuracy * control::daspk_newton_tolerance;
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

// The norm below which a lack of descent with a new matrix is put down to round-off: DASPK's Newton
// tolerance, plus 100 times the relative error u^(2/3) of differences in time.
double StateSearch::noise() const {
  const bool in_time = has_constraints_ && task_.hidden.derivatives == nullptr;
  const double relative = in_time ? 100 * std::pow(round_off, 2.0 / 3) : 0;
  return (control::daspk_newton_tolerance + relative * scratch_.norm()(at_.y)) * norm_scale();
}

// A solve that misses its tolerance still gives a direction, and the line search will judge it.
Status StateSearch::find_newton_step() {
  ++context_.statistics.newton_iterations;
  save(own_.base);
  std::ranges::copy(own_.value, own_.step.begin());
  const Status status = solver_.solve(linearisation(), own_.step);
  if (status != Status::ok && status != Status::linear_solver_failed) {
    return status;
  }
  return scratch_.ranks.agree(non_finite_unless(all_finite(own_.step)));
}

// Halves the step until Armijo's test on half the squared norm passes. A failure restores y and y'.
Status StateSearch::search_line() {
  constexpr double armijo = 1e-4;
  const double before = norm_;
  const double length = scratch_.norm()(own_.step) * norm_scale();
  Status status = Status::newton_failed;
  // The shares stop being useful where they no longer change the norm in its last place.
  const double least = std::max(controls_.least_newton_step / length, round_off);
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
                             : controls_.backs_off && is_outside_the_domain(status);
    status = too_far ? Status::newton_failed : status;
    share /= 2;
  }
  in_line_search_ = status != Status::ok;
  has_moved_ = has_moved_ || !in_line_search_;
  if (in_line_search_) {
    restore(own_.base);
    norm_ = before;
  }
  return status;
}

// The test bounds the error of y' only over h, which may be short. So the step that the test has
// just measured is taken too, if it does no harm.
Status StateSearch::polish() {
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
    restore(own_.base);
  }
  return status == Status::stopped ? status : verdict_on_the_last_step();
}

// Fails if the last Newton step still changes y' much. The margin for round-off is wide.
Status StateSearch::verdict_on_the_last_step() const {
  bool settled = true;
  for (std::size_t j = 0; controls_.derivatives_must_settle && j < own_.step.size(); ++j) {
    const double allowed =
        1000 * scratch_.weights[j] / std::abs(task_.h) + 0.1 * std::abs(at_.yp[j]);
    if (task_.unknowns[j] == Unknown::derivative && !(std::abs(at_.cj * own_.step[j]) <= allowed)) {
      settled = false;
    }
  }
  return scratch_.ranks.all(settled) ? Status::ok : Status::newton_failed;
}

Status StateSearch::measure() {
  Status status = evaluate();
  const std::span<double> update = scratch_.state_of(scratch_.update);
  if (status == Status::ok) {
    std::ranges::copy(own_.value, update.begin());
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
double StateSearch::share_within_signs() const {
  double share = 1;
  for (std::size_t j = 0; j < task_.signs.size(); ++j) {
    const Sign sign = task_.signs[j];
    if (task_.unknowns[j] == Unknown::derivative) {
      continue;
    }
    while (share > 0 && !has_sign(own_.base.y[j] - share * own_.step[j], sign)) {
      share = share > round_off ? 0.6 * share : 0;
    }
    const double change = std::abs(share * own_.step[j] / own_.base.y[j]);
    if ((sign == Sign::positive || sign == Sign::negative) && change >= 0.4) {
      share *= 0.36 / change;
    }
  }
  return scratch_.ranks.minimum(share);
}

void StateSearch::move(double share) {
  for (std::size_t j = 0; j < own_.step.size(); ++j) {
    const Unknown unknown = task_.unknowns[j];
    const double d = share * own_.step[j];
    at_.y[j] = unknown == Unknown::derivative ? own_.base.y[j] : own_.base.y[j] - d;
    at_.yp[j] = unknown == Unknown::value ? own_.base.yp[j] : own_.base.yp[j] - at_.cj * d;
  }
}

// Stores the equations to be solved in own_.value.
Status StateSearch::evaluate() {
  const Status status = context_.equations.residual(at_, own_.residual);
  own_.value = own_.residual;
  if (status != Status::ok || !has_constraints_) {
    return status;
  }
  if (task_.hidden.derivatives != nullptr) {
    return checked(task_.hidden.derivatives->differentiate(at_, own_.value), own_.value);
  }
  const std::span<double> rates = scratch_.state_of(scratch_.update);
  const double factor = task_.hidden.scaled_by_cj ? 1 / at_.cj : 1;
  Status moved = differentiate({.t = 1}, time_increment_, rates);
  for (const std::size_t row : task_.hidden.rows) {
    own_.value[row] = factor * rates[row];
  }
  moved =
      moved == Status::ok ? differentiate({.y = at_.yp}, path_share_ * path_time(), rates) : moved;
  for (const std::size_t row : task_.hidden.rows) {
    own_.value[row] += factor * rates[row];
  }
  return moved;
}

double StateSearch::norm_scale() const {
  return task_.judged_over_horizon ? std::abs(at_.cj * task_.horizon) : 1;
}

}  // namespace

void StateScratch::make_room(std::size_t size) {
  for (auto* vector : {&start.y, &start.yp, &base.y, &base.yp, &step, &residual, &value}) {
    vector->assign(size, 0.0);
  }
  differences.make_room(size, size);
}

// With each column scaled to 1, a right side of the size of the rows has a solution of about the
// condition number. Left unnoticed, a singular matrix gives y' a huge part in its null space, whose
// round-off hides the residual.
Status check_the_rank(linear::LinearSolver& solver, const Linearisation& point,
                      const MatrixView& matrix, double factor, StateScratch& scratch) {
  constexpr double worst_condition = 1e7;
  const std::span<double> units = scratch.value;
  for (std::size_t j = 0; j < units.size(); ++j) {
    double largest = 0;
    matrix.for_each_in_column(
        j, [&](std::size_t /*i*/, double entry) { largest = std::max(largest, std::abs(entry)); });
    units[j] = point.unknowns[j] == Unknown::derivative && std::isnormal(largest) ? 1 / largest : 0;
  }
  const std::span<double> x = scratch.step;
  std::ranges::fill(x, 0.0);
  add_row_sizes(x, matrix, units);
  for (std::size_t i = 0; i < x.size(); ++i) {
    x[i] *= irregular_factor(i);
  }
  Status status = solver.solve(point, x);
  for (std::size_t j = 0; j < x.size() && status == Status::ok; ++j) {
    status = units[j] > 0 && factor * std::abs(x[j]) > worst_condition * units[j]
                 ? Status::singular_matrix
                 : status;
  }
  return status;
}

Outcome find_state(const method::Context& context, const Task& task, StateScratch& scratch) {
  scratch.make_room(task.unknowns.size());
  return StateSearch(context, task, scratch).solve();
}

}  // namespace smoothdae::start
