#include "method/scales.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/matrix_sums.hpp"

namespace smoothdae::method {
namespace {

constexpr double least_magnitude = 1e-150;  // Anything smaller counts as zero.
constexpr double leap = 10;  // No step that passes the error test grows a value so much.
// The tolerance over a correction that is to leave the step alone, and to pass the error test.
constexpr double clear_of_a_correction = 3e3;
constexpr double above_a_correction = 100;
// An outlook is for 300 times the time since the onset, and serves for 30 times that time.
constexpr double horizon_factor = 300;
constexpr double farthest_horizon = 1e6;  // At first it reaches for a part of the run.
constexpr double renewal_factor = 30;
constexpr double useful_outlook = 1e3;  // Below this multiple of |y|, rtol allows as much.

// A run that waits for an event may be given any end. So a long one counts as shorter, and one that
// only stands for infinity as very short. If it is truly that long, this costs a few steps.
double credible(double length) {
  return std::min({length, 1e3, std::max(1e12 / length / std::max(1e-12 * length, 1.0), 1e-12)});
}

}  // namespace

void Scales::allocate(const Blocks& blocks) {
  blocks_ = blocks;
  largest_.resize(blocks.size());
  tolerances_.resize(blocks.size());
  outlook_.resize(blocks.stride());
  floors_.resize(blocks.stride());
  has_turned_.resize(blocks.state);
}

// The share stays small at loose tolerances, where a concentration must still not turn negative.
void Scales::set_tolerances(double rtol, std::span<const double> fixed) {
  rtol_ = rtol > 0 ? rtol : 1e-6;
  const double share = std::clamp(1e-3 * rtol_, 100 * round_off, 1e-9);
  if (share_ > 0 && share != share_) {
    base::scale(tolerances_, share / share_);
  }
  share_ = share;
  automatic_ = blocks_.stride() - fixed.size();
  std::ranges::copy(fixed, tolerances_.begin() + static_cast<std::ptrdiff_t>(automatic_));
}

void Scales::start(double t, std::span<const double> y, RankGroup ranks) {
  for (auto* vector : {&largest_, &outlook_, &floors_}) {
    std::ranges::fill(*vector, 0.0);
  }
  std::ranges::fill(has_turned_, 0);
  const double largest = ranks.maximum(largest_magnitude(y));
  guess_ = largest > least_magnitude ? std::min(largest, 1.0) : 1;
  forget_the_attempts();
  note(t, y);
}

void Scales::forget_the_attempts() {
  for (std::size_t i = 0; i < tolerances_.size(); ++i) {
    if (largest_[i] == 0 && !is_fixed(i)) {
      tolerances_[i] = i < automatic_ ? share_ * guess_ : 0;
    }
  }
}

void Scales::note(double t, std::span<const double> y) {
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (const double size = std::abs(y[i]);
        size > std::max(largest_[i], least_magnitude) && !is_fixed(i)) {
      const bool is_a_guess = largest_[i] == 0;
      largest_[i] = size;
      tolerances_[i] = std::max(is_a_guess ? 0 : tolerances_[i], least_tolerance(i));
    }
  }
  expect_growth_from(t);
}

void Scales::expect_growth_from(double t) {
  onset_ = t;
  next_look_ = 0;
}

double Scales::least_tolerance(std::size_t i) const {
  return i < outlook_.size() ? std::max(share_ * std::max(largest_[i], outlook_[i]), floors_[i])
                             : share_ * largest_[i];
}

std::vector<double> Scales::lasting_tolerances() const {
  std::vector<double> lasting(blocks_.stride());
  for (std::size_t i = 0; i < lasting.size(); ++i) {
    lasting[i] = largest_[i] > 0 ? std::max(share_ * largest_[i], floors_[i]) : tolerances_[i];
  }
  return lasting;
}

// A step from the start is smooth, so its error goes as the square of its length. Any other may
// hold the onset anywhere.
double Scales::short_step(const State& state) const {
  const StepSizes& step = state.step;
  const double least = 1e3 * round_off * std::abs(state.grid.t);
  if (state.grid.has_stepped()) {
    return std::max(0.1 * rtol_ * step.recent_span, least);
  }
  const double of_the_run = std::sqrt(share_) * std::max(step.recent_span, 0.01 * step.time_scale);
  return std::max(of_the_run * std::fmin(credible(step.time_scale) / step.time_scale, 1),
                  std::min(least, of_the_run));
}

// The length of the run proves little, so no variable is expected to outgrow both 1 and all others.
double Scales::plausible_size() const {
  return std::max(largest_magnitude(std::span(largest_).first(blocks_.state)), 1.0);
}

Scales::Leaps Scales::admit_one(std::size_t i, double size, double error, Allowance allowance) {
  const bool is_new = largest_[i] == 0 && least_tolerance(i) == 0;
  // A value that is hardly smaller than in the longer attempt before has jumped.
  const bool jumps = is_new && std::abs(share_ * size - tolerances_[i]) < 0.3 * tolerances_[i];
  const double allowed =
      std::min(above_a_correction * error * (is_new ? allowance.shortness : 1), allowance.most);
  const double tolerance = std::max(is_new ? share_ * size : tolerances_[i], jumps ? 0 : allowed);
  return {std::exchange(tolerances_[i], tolerance) != tolerance, is_new};
}

Scales::Leaps Scales::admit(const Context& context, Parts parts) {
  const std::span<const double> y = context.y;
  const std::span<const double> correction = context.scratch.correction;
  const double h = std::abs(context.state.step.next_step);
  const bool is_short = h <= short_step(context.state);
  // A step that has closed in on an onset may be far shorter than it needs to be.
  const double shortness = context.state.grid.has_stepped() ? short_step(context.state) / h : 1;
  // At the round-off of t a kink is let through too, if its error is small beside the variable.
  const bool is_round_off = h <= 1e4 * round_off * std::abs(context.state.grid.t);
  const double most =
      context.state.grid.has_stepped() || is_round_off ? HUGE_VAL : share_ * plausible_size();
  const Allowance allowance{shortness, is_short ? most : 0};
  Leaps found;
  for (std::size_t k = parts.first; k < parts.end; ++k) {
    const std::size_t first = blocks_.start_of(parts.part, k);
    for (std::size_t i = first; i < first + blocks_.size_of(parts.part); ++i) {
      const double size = std::abs(y[i]);
      const double error = std::abs(correction[i]);
      const bool leaps = size > std::max(leap * largest_[i], least_magnitude);
      const bool bends = is_round_off && error < 1e-5 * largest_[i] &&
                         error > h * std::abs(context.scratch.predicted_yp[i]);
      if ((leaps || bends) && !is_fixed(i)) {
        const Leaps own = admit_one(i, size, error, allowance);
        found = {found.any || own.any, found.leave_zero || (own.leave_zero && k == 0)};
      }
    }
  }
  return found;
}

// Leaves in scratch.floors what errors of the tolerances' share in t and y do to each variable, and
// to the quadratures over a step. The moves are in the last digits and are scaled up, so they also
// show the round-off of terms that cancel.
Status Scales::find_induced_errors(const Context& context, LastPoint& point) const {
  Scratch& scratch = context.scratch;
  const Iterate& at = point.at();
  // Round-off may be the same at two points by chance, so each retry takes others.
  const double nudge =
      64 * round_off * irregular_factor(static_cast<std::size_t>(std::abs(std::ilogb(at.h))));
  const std::span<double> move = scratch.state_of(scratch.floors);
  const std::span<double> rows = scratch.state_of(scratch.spare);
  const std::span<double> other = scratch.state_of(scratch.probe);
  for (std::size_t j = 0; j < move.size(); ++j) {
    move[j] = nudge * at.y[j] * signed_irregular_factor(scratch.ranks.first() + j, 2);
  }
  // It goes back in time where it can, since a jump just ahead is no noise.
  const double room = context.state.grid.has_stepped() ? -context.state.step.last_step : at.h;
  const double dt = std::copysign(std::min(nudge * std::abs(at.t), std::abs(room) / 2), room);
  Status status = point.change(0, -1, move, rows);
  status = status == Status::ok ? point.change(dt, 1, move, other) : status;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    rows[i] = share_ / nudge * std::max(std::abs(rows[i]), std::abs(other[i]));
  }
  const std::span<double> of_quadratures = blocks_.part(scratch.floors, Part::quadratures);
  std::ranges::fill(of_quadratures, 0.0);
  for (const double side : {1.0, -1.0}) {
    if (status == Status::ok && automatic_ > blocks_.state) {
      add_multiple(at.y, side, move);
      std::ranges::fill(blocks_.part(context.yp, Part::quadratures), 0.0);
      status = context.auxiliary.equations->of_quadratures(
          {at.t + (side > 0 ? dt : 0), context.y, context.yp, at.h, at.cj}, scratch.update);
      add_multiple(of_quadratures, side * at.h * share_ / nudge,
                   blocks_.part(scratch.update, Part::quadratures));
    }
  }
  return status == Status::ok ? point.spread(rows, move) : status;
}

// A correction is noise if round-off explains it, or if the whole variable is no more than what the
// errors of the others make of it.
Status Scales::allow_for_noise(const Context& context, LastPoint& point) {
  constexpr double most = 1e6;  // Where an equation is flat, the induced error has no bound.
  const Status status = find_induced_errors(context, point);
  const std::span<const int> indices = context.model.indices();
  const double part_of_the_run =
      std::min(std::abs(point.at().h) / context.state.step.time_scale, 1.0);
  for (std::size_t i = 0; i < automatic_ && status == Status::ok; ++i) {
    // The weights of variables of index 2 and 3 allow for a short step by themselves.
    const int index = i < indices.size() ? indices[i] : 1;
    const double induced = std::abs(context.scratch.floors[i]);
    const double error = std::abs(context.scratch.correction[i]);
    const double noise = std::min(1e3 * round_off / share_, 1.0) * induced;
    const double size = std::max(largest_[i], error);
    const double of_round_off = error <= noise ? std::min(30 * noise, most * error) : 0;
    const double floor =
        size <= induced ? std::min(std::max(induced, 30 * noise), most * size) : of_round_off;
    floors_[i] = std::max(floors_[i], floor * std::pow(part_of_the_run, index - 1));
    tolerances_[i] = std::max(tolerances_[i], floors_[i]);
  }
  return status;
}

// A step may pass from one branch of 1/h to the other, where both are nearly straight. So the first
// change of a variable's sign is checked: just beside zero, the two sides must agree.
Status Scales::check_the_signs(const Context& context, const Iterate& at,
                               std::span<const double> before) {
  constexpr double near = 1e-9;
  constexpr double tolerated = 1e-5;
  Scratch& scratch = context.scratch;
  const auto turns = [&](std::size_t i, double y) {
    return std::copysign(1, y) * before[i] < 0 && y != 0 && has_turned_[i] == 0 &&
           outlook_[i] == 0 && floors_[i] == 0;
  };
  const std::span<double> kept = scratch.state_of(scratch.floors);
  const std::span<double> jump = scratch.state_of(scratch.probe);
  const std::span<double> other = scratch.state_of(scratch.spare);
  std::size_t first = 0;
  while (first < kept.size() && !turns(first, at.y[first])) {
    ++first;
  }
  if (first == kept.size()) {
    return Status::ok;
  }
  base::copy(at.y, kept);
  Status status = Status::ok;
  for (const auto& [side, r] : {std::pair(near, jump), std::pair(-near, other)}) {
    for (std::size_t i = 0; i < kept.size(); ++i) {
      at.y[i] = turns(i, kept[i]) ? side * (kept[i] - before[i]) : kept[i];
    }
    status = status == Status::ok ? context.equations.residual(at, r) : status;
  }
  base::copy(kept, at.y);
  add_multiple(jump, -1, other);
  status = status == Status::ok ? context.solver.solve({at, other, {}}, jump) : status;
  const bool is_short =
      std::abs(at.h) <= 1e-3 * short_step(context.state) + 1e3 * round_off * std::abs(at.t);
  const bool is_tested = !is_short && status == Status::ok;
  for (std::size_t i = first; i < kept.size(); ++i) {
    if (is_tested && turns(i, kept[i]) &&
        std::abs(jump[i]) > tolerated * std::abs(kept[i] - before[i])) {
      return Status::newton_failed;
    }
  }
  for (std::size_t i = first; i < kept.size(); ++i) {
    has_turned_[i] |= static_cast<int>(turns(i, kept[i]));
  }
  return is_outside_the_domain(status) ? Status::ok : status;
}

// Noise may also shrink the steps without ever failing one.
Status Scales::after_a_step(const Context& context, const DenseOutput& solution,
                            bool matrix_is_new) {
  const std::span<const double> y = solution.last_value();
  if (std::abs(solution.grid().t - onset_) >= next_look_) {
    look_ahead(context, solution);
  }
  if (matrix_is_new) {
    follow_downwards(context, solution);
  }
  take_in(y, context.scratch.correction);
  if (!has_collapsed(context.state, context.state.step.last_step)) {
    return Status::ok;
  }
  LastPoint point(context, solution);
  Status status = point.begin(false);
  status = status == Status::ok ? allow_for_noise(context, point) : status;
  return status == Status::stopped ? status : Status::ok;
}

// A tolerance above its due falls quickly until it meets the corrections, and then slowly.
void Scales::take_in(std::span<const double> y, std::span<const double> correction) {
  for (std::size_t k = 0; k <= blocks_.directions; ++k) {
    for (std::size_t j = 0, i = k * blocks_.stride(); j < automatic_; ++j, ++i) {
      const double size = std::abs(y[i]);
      if (k == 0) {
        const double needed = size < 0.01 * floors_[i] ? HUGE_VAL : 1e5 * std::abs(correction[i]);
        floors_[i] = std::clamp(needed, floors_[i] / 2, 0.98 * floors_[i]);
      }
      largest_[i] = size > least_magnitude ? std::max(largest_[i], size) : largest_[i];
      const double faded = std::clamp(clear_of_a_correction * std::abs(correction[i]),
                                      tolerances_[i] / 8, tolerances_[i] / 1.3);
      const double least = least_tolerance(i);
      tolerances_[i] = least > 0 ? std::max(least, faded) : tolerances_[i];
    }
  }
}

// The sizes are still those before the step.
void Scales::look_ahead(const Context& context, const DenseOutput& solution) {
  const std::span<const double> y = solution.last_value();
  const double elapsed = std::abs(solution.grid().t - onset_);
  const double run = context.state.step.time_scale;
  const double horizon = std::min(
      std::clamp(1e-4 * credible(run), horizon_factor * elapsed, farthest_horizon * elapsed), run);
  next_look_ = renewal_factor * elapsed;
  const auto grows_fast = [&](std::size_t i) {
    return std::abs(y[i]) > std::max(1.5 * largest_[i], least_magnitude) ||
           outlook_[i] > useful_outlook * largest_[i];
  };
  bool is_needed = false;
  for (std::size_t i = 0; i < automatic_; ++i) {
    is_needed = is_needed || grows_fast(i);
  }
  if (!context.scratch.ranks.any(is_needed)) {
    std::ranges::fill(outlook_, 0.0);
    return;
  }
  const bool has_predicted = predict_the_growth(context, std::max(horizon, elapsed));
  for (std::size_t i = 0; has_predicted && i < blocks_.state; ++i) {
    outlook_[i] = std::abs(context.scratch.probe[i]);
  }
  extrapolate_the_growth(context, solution, has_predicted ? blocks_.state : 0, horizon);
  const double most = plausible_size();
  for (std::size_t i = 0; i < automatic_; ++i) {
    outlook_[i] = std::min(outlook_[i], most);
    const double size = std::max(std::abs(y[i]), largest_[i]);
    const bool is_useful = outlook_[i] > std::max(useful_outlook * size, least_magnitude);
    outlook_[i] = is_useful && std::isfinite(outlook_[i]) ? outlook_[i] : 0;
  }
}

// Leaves in scratch.probe the change over one linearly implicit Euler step of that length, which is
// (J + M / horizon)^-1 M y'. For a mode that grows by itself, that is no more than its present
// size.
bool Scales::predict_the_growth(const Context& context, double horizon) const {
  Scratch& scratch = context.scratch;
  const linear::MatrixAge age = context.solver.age();
  const std::optional<MatrixView> mass = context.solver.mass();
  if (!age.exists || !age.follows_cj || !mass) {
    return false;
  }
  const std::span<double> change = scratch.state_of(scratch.probe);
  std::ranges::fill(change, 0.0);
  add_product(change, 1, *mass, scratch.state_of(context.yp));
  const double cj = context.state.grid.direction() / horizon;
  const Iterate at =
      Iterate{context.state.grid.t, context.y, context.yp, 1 / cj, cj}.first(blocks_.state);
  Status status = context.solver.refactor(cj);
  status = status == Status::ok ? context.solver.solve({at, scratch.residual, {}}, change) : status;
  context.solver.refactor(age.cj_factored);
  return status == Status::ok;
}

// Without a matrix, each entry from `first` on is taken to go on as the power of the time that it
// has just followed, up to a thousandth of the run. Many variables with high powers are the tail of
// a front, and will be as large as its head.
void Scales::extrapolate_the_growth(const Context& context, const DenseOutput& solution,
                                    std::size_t first, double horizon) {
  constexpr double highest_power = 8;
  constexpr double in_a_tail = 3.5;
  constexpr double shortest_tail = 8;
  const std::span<const double> y = solution.last_value();
  const double elapsed = std::abs(solution.grid().t - onset_);
  const double before = std::max(elapsed - std::abs(solution.last_step()), 0.1 * elapsed);
  const auto power_of = [&](std::size_t i) {
    return largest_[i] > 0 ? std::log(std::abs(y[i]) / largest_[i]) / std::log(elapsed / before)
                           : HUGE_VAL;
  };
  const double reach =
      std::max(std::min(horizon, 1e-3 * context.state.step.time_scale) / elapsed, 1.0);
  double head = 0;
  double tail = 0;
  for (std::size_t i = first; i < automatic_; ++i) {
    const double power = power_of(i);
    outlook_[i] = std::abs(y[i]) *
                  std::pow(reach, std::clamp(std::isinf(power) ? 1 : power, 0.0, highest_power));
    head = i < blocks_.state && power > 0.1 ? std::max(head, std::abs(y[i])) : head;
    tail += i < blocks_.state && power > in_a_tail && y[i] != 0 ? 1 : 0;
  }
  const RankGroup ranks = context.scratch.ranks;
  head = ranks.maximum(head);
  if (ranks.sum(tail) >= shortest_tail) {
    for (std::size_t i = first; i < blocks_.state; ++i) {
      outlook_[i] = power_of(i) > in_a_tail ? head * std::min(reach, 10.0) : outlook_[i];
    }
  }
}

// A differential variable keeps its tolerance, since that is among the errors which the step starts
// with, unless it is so stiff that it forgets them.
void Scales::follow_downwards(const Context& context, const DenseOutput& solution) {
  Scratch& scratch = context.scratch;
  const std::span<const double> y = scratch.state_of(context.y);
  const auto is_resolved_below_its_tolerance = [&](std::size_t i) {
    return rtol_ * std::abs(y[i]) < tolerances_[i] && outlook_[i] == 0 &&
           std::abs(scratch.correction[i]) < 0.01 * std::abs(y[i]);
  };
  const std::optional<MatrixView> a = context.solver.stored_matrix();
  const std::optional<MatrixView> mass = context.solver.mass();
  const std::span<double> errors = scratch.state_of(scratch.floors);
  const std::span<double> rows = scratch.state_of(scratch.spare);
  const double elapsed = solution.grid().t - solution.grid().origin;
  bool any = false;
  for (std::size_t i = 0; i < y.size(); ++i) {
    any = any || is_resolved_below_its_tolerance(i);
    errors[i] = share_ * (std::abs(y[i]) + std::abs(elapsed * context.yp[i]));
  }
  if (!any || !a || !mass || !context.solver.age().exists) {
    return;
  }
  std::ranges::fill(rows, 0.0);
  add_row_sizes(rows, *mass, std::span(tolerances_).first(y.size()));
  base::scale(rows, std::abs(context.state.newton.last_cj));
  add_row_sizes(rows, *a, errors);
  const Status status = LastPoint(context, solution).spread(rows, errors);
  for (std::size_t i = 0; i < y.size() && status == Status::ok; ++i) {
    if (is_resolved_below_its_tolerance(i)) {
      largest_[i] = std::clamp(10 * errors[i] / share_, largest_[i] / 8, largest_[i]);
    }
  }
}

}  // namespace smoothdae::method
