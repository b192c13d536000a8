#include "run/roots.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/model.hpp"

namespace smoothdae::run {
namespace {

bool any_zero(std::span<const double> g) {
  return std::ranges::find(g, 0.0) != g.end();
}

// Where an interval is sampled. It is off the middle, so that symmetry hides no curvature.
constexpr double inner_share = 0.45;

}  // namespace

int crossing_between(double before, double after, Crossing wanted) {
  const int way = (before < 0 && after >= 0 ? 1 : 0) - (before > 0 && after <= 0 ? 1 : 0);
  return way * static_cast<int>(wanted) < 0 ? 0 : way;
}

void RootScratch::resize(std::size_t count) {
  left.resize(count);
  middle.resize(count);
  right.resize(count);
}

Status RootFinder::search(double limit, double tolerance) {
  state_.at_root = false;
  std::ranges::fill(settings_.crossed, 0);
  const double direction = solution_.grid().direction();
  if (direction * (limit - state_.t_searched) < 0) {
    return Status::ok;
  }
  Status status = knows_left_ ? Status::ok : evaluate(state_.t_searched, scratch_.left);
  knows_left_ = true;

  // A function at zero has no sign. A look just ahead gives it one, so that its next root is seen.
  // It must be far enough for y to move by more than its round-off, even where t is zero.
  const double step = solution_.grid().has_stepped() ? std::abs(solution_.last_step()) : 0;
  const double just_ahead = state_.t_searched + direction * std::max(tolerance, 1e-7 * step);
  if (status == Status::ok && any_zero(scratch_.left) && direction * (limit - just_ahead) > 0) {
    status = search_to(just_ahead, tolerance);
  }
  if (status == Status::ok && direction * (limit - state_.t_searched) > 0) {
    status = search_by_intervals(limit, tolerance);
    status = is_outside_the_domain(status) ? search_inside(limit, tolerance, status) : status;
  }
  return status;
}

// The intervals follow the functions as the steps follow the solution. They begin short and at most
// double, so a function that varies faster than the state is not sampled in step with its period.
Status RootFinder::search_by_intervals(double limit, double tolerance) {
  constexpr double finest_share = 1.0 / 256;  // Of a step. It bounds the cost of noise and jumps.
  const method::Grid& grid = solution_.grid();
  const double shortest = std::max(finest_share * std::abs(solution_.last_step()), 16 * tolerance);
  Status status = Status::ok;
  while (status == Status::ok && state_.t_searched != limit) {
    const double t_left = state_.t_searched;
    const double allowed = std::max(state_.spacing, 4 * shortest);
    const double t_planned =
        std::abs(limit - t_left) <= allowed ? limit : t_left + grid.direction() * allowed;
    double t_right = t_planned;
    status = resolve(t_right, shortest);
    if (status == Status::ok) {
      const double next = 2 * std::abs(t_right - t_left);
      state_.spacing = t_right == t_planned ? std::max(state_.spacing, next) : next;
      status = conclude(t_right, tolerance);
    }
  }
  return status;
}

// Draws t_right in until the values there and at the left end tell all that happens in between.
Status RootFinder::resolve(double& t_right, double shortest) {
  const double t_left = state_.t_searched;
  Status status = evaluate(t_right, scratch_.right);
  while (status == Status::ok && std::abs(t_right - t_left) > shortest) {
    const double t_inner = t_left + inner_share * (t_right - t_left);
    status = evaluate(t_inner, scratch_.middle);
    if (status != Status::ok || is_resolved()) {
      break;
    }
    t_right = t_inner;
    std::swap(scratch_.right, scratch_.middle);
  }
  return status;
}

// The inner sample shows how far a function strays from its chord. It must keep well clear of zero
// by that measure, or else be so nearly linear that it has one root at most.
bool RootFinder::is_resolved() const {
  constexpr double nearly_linear = 1.0 / 256;
  constexpr double clearance = 4;
  for (std::size_t i = 0; i < scratch_.left.size(); ++i) {
    const double left = scratch_.left[i];
    const double right = scratch_.right[i];
    const double stray = std::abs(scratch_.middle[i] - (left + inner_share * (right - left)));
    const double distance =
        (left > 0) == (right > 0) ? std::min(std::abs(left), std::abs(right)) : 0;
    if (clearance * stray > distance && stray > nearly_linear * std::abs(right - left)) {
      return false;
    }
  }
  return true;
}

// A root may come before the edge of the functions' domain. This bisects towards that edge.
Status RootFinder::search_inside(double outside, double tolerance, Status failure) {
  while (std::abs(outside - state_.t_searched) > tolerance) {
    const double middle = std::midpoint(state_.t_searched, outside);
    const Status status = search_to(middle, tolerance);
    if (is_outside_the_domain(status)) {
      outside = middle;
    } else if (status != Status::ok) {
      return status;
    }
  }
  return failure;
}

// The steps before such a point are tiny, so their higher differences are mostly noise.
Status RootFinder::search_beyond(double distance, double tolerance, bool at_the_iterate) {
  method::Grid line = solution_.grid();
  line.order = 1;
  const double end = line.t + line.direction() * distance;
  Status status = Status::ok;
  if (at_the_iterate) {
    ++statistics_.event_evaluations;
    status = settings_.model->evaluate(line.t, y_, yp_, scratch_.right);
    status =
        status == Status::ok && any_crossing(scratch_.right) ? conclude(line.t, tolerance) : status;
  }
  if (status != Status::event && status != Status::stopped) {
    const method::DenseOutput secant(line, solution_);
    RootState state = state_;
    RootFinder along_the_secant(settings_, secant, y_, yp_, state, scratch_, statistics_);
    along_the_secant.knows_left_ = knows_left_;
    status = along_the_secant.search(end, tolerance);
  }
  knows_left_ = false;
  if (status == Status::event) {
    state_ = {.t_searched = end, .at_root = true, .spacing = state_.spacing};
  }
  return status;
}

bool RootFinder::stays_zero(double distance) {
  if (settings_.model == nullptr) {
    return false;
  }
  knows_left_ = evaluate(state_.t_searched, scratch_.left) == Status::ok;
  if (!any_zero(scratch_.left)) {
    return false;
  }
  evaluate(state_.t_searched + solution_.grid().direction() * distance, scratch_.right);
  for (std::size_t i = 0; i < scratch_.left.size(); ++i) {
    if (scratch_.left[i] == 0 && scratch_.right[i] == 0) {
      return true;
    }
  }
  return false;
}

Status RootFinder::evaluate(double t, std::span<double> g) {
  ++statistics_.event_evaluations;
  solution_.interpolate(t, y_, yp_);
  return settings_.model->evaluate(t, y_, yp_, g);
}

Status RootFinder::search_to(double t_right, double tolerance) {
  const Status status = evaluate(t_right, scratch_.right);
  return status == Status::ok ? conclude(t_right, tolerance) : status;
}

// Moves the search on to the earliest root before t_right, or else to there. The values at t_right
// are known.
Status RootFinder::conclude(double t_right, double tolerance) {
  const bool found = any_crossing(scratch_.right);
  if (const Status status = found ? narrow(t_right, tolerance) : Status::ok; status != Status::ok) {
    return status;
  }
  for (std::size_t i = 0; found && i < scratch_.left.size(); ++i) {
    settings_.crossed[i] = crossing(i, scratch_.right);
  }
  state_.t_searched = t_right;
  state_.at_root = found;
  std::swap(scratch_.left, scratch_.right);
  return found ? Status::event : Status::ok;
}

// Shrinks the bracket from t_searched to t_right around the earliest crossing.
Status RootFinder::narrow(double& t_right, double tolerance) {
  double& t_left = state_.t_searched;
  double left_weight = 1;
  int last_side = 0;
  double width_to_beat = 0;
  for (int round = 0; std::abs(t_right - t_left) > tolerance; ++round) {
    // Every fourth round bisects, unless the three before it did as well as that would have.
    const double width = std::abs(t_right - t_left);
    width_to_beat = round % 4 == 0 ? width / 2 : width_to_beat;
    const bool slow = round % 4 == 3 && width > width_to_beat;
    const double margin = tolerance / (2 * width);
    const double share = slow ? 0.5 : std::clamp(secant_share(left_weight), margin, 1 - margin);
    const double t = t_left + share * (t_right - t_left);
    if (const Status status = evaluate(t, scratch_.middle); status != Status::ok) {
      return status;
    }
    // An end that stays twice in a row has its value halved, which draws the secant towards it.
    const int side = any_crossing(scratch_.middle) ? 1 : -1;
    left_weight = side == last_side ? std::ldexp(left_weight, -side) : 1;
    last_side = side;
    (side > 0 ? t_right : t_left) = t;
    std::swap(side > 0 ? scratch_.right : scratch_.left, scratch_.middle);
  }
  return Status::ok;
}

int RootFinder::crossing(std::size_t i, std::span<const double> later) const {
  return crossing_between(scratch_.left[i], later[i],
                          settings_.crossings.empty() ? Crossing::either : settings_.crossings[i]);
}

bool RootFinder::any_crossing(std::span<const double> later) const {
  for (std::size_t i = 0; i < later.size(); ++i) {
    if (crossing(i, later) != 0) {
      return true;
    }
  }
  return false;
}

// The share of the bracket after which the earliest of the secants meets zero.
double RootFinder::secant_share(double left_weight) const {
  double earliest = 1;
  for (std::size_t i = 0; i < scratch_.left.size(); ++i) {
    if (crossing(i, scratch_.right) != 0) {
      const double left = left_weight * std::abs(scratch_.left[i]);
      earliest = std::min(earliest, left / (left + std::abs(scratch_.right[i])));
    }
  }
  return earliest;
}

}  // namespace smoothdae::run
