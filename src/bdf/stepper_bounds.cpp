// How long a step may be: above round-off, below the user's bound, and not past the stop time.
#include <algorithm>
#include <cmath>

#include "bdf/stepper.hpp"

namespace smoothdae::bdf {
namespace {

using linear::round_off;

// The shortest step that moves t by a few units in its last place, and whose cj is finite even
// after a retry has quartered it.
double least_step(double t) {
  return std::max(4 * round_off * std::abs(t), 16 * std::numeric_limits<double>::min());
}

}  // namespace

double stop_tolerance(double t, double h) {
  return 100 * round_off * (std::abs(t) + std::abs(h));
}

// Returns the shortest step that is worth a retry, or nothing if the bounds allow no step at all.
std::optional<double> Stepper::fit_into(const StepBounds& bounds) {
  const Grid& grid = history_.grid();
  if (!(bounds.max_step >= least_step(grid.t))) {
    return std::nullopt;
  }
  // Counting from the origin lets a stiff start at a large t take the short steps that it needs.
  const double least = std::min(least_step(grid.t), least_step(grid.t - grid.origin));
  const double wanted = std::clamp(std::abs(state_.next_step), least, bounds.max_step);
  state_.next_step = grid.direction() * wanted;
  state_.next_order = std::min(state_.next_order, bounds.max_order);
  state_.time_scale = std::max(state_.time_scale, std::abs(grid.t - grid.origin));
  // What failures have added is gone again within about ten steps for each.
  state_.index_scale = std::max(state_.time_scale, 0.875 * state_.index_scale);
  approach_stop(bounds);
  // Near the origin round-off sets no useful floor, so the retries also end 31 decades down.
  return std::max(least, round_off * round_off * wanted);
}

// A sliver of a last step would spoil variables of index 2 and 3, so the last few steps share the
// shortfall. Elsewhere the sliver is better: it shrinks to nothing as a parameter moves, whereas
// sharing jumps from one number of steps to the next.
void Stepper::approach_stop(const StepBounds& bounds) {
  if (!bounds.stop_time || indices_.empty()) {
    return;
  }
  constexpr double few = 4;
  const double remaining = *bounds.stop_time - history_.grid().t;
  const double steps = std::ceil(remaining / state_.next_step);
  if (steps > 1 && steps <= few) {
    state_.next_step = remaining / steps;
  }
}

// Shortens a step that would pass the stop time. One that ends there does so exactly.
StepEnd Stepper::end_of_step(const StepBounds& bounds) {
  const Grid& grid = history_.grid();
  double& h = state_.next_step;
  if (bounds.stop_time) {
    const double remaining = *bounds.stop_time - grid.t;
    h = std::abs(h) < std::abs(remaining) ? h : remaining;
    if (std::abs(remaining - h) <= std::min(1e-3 * std::abs(h), stop_tolerance(grid.t + h, h))) {
      return {.t = *bounds.stop_time, .at_stop_time = true};
    }
  }
  const double advance = grid.remainder + h;
  double t = grid.t + advance;
  if (std::abs(h) >= least_step(grid.t)) {
    return {t};
  }
  // Never run ahead of the true time, so that an output time which t reaches lies within the step.
  if (std::abs(t - grid.t) > std::abs(advance)) {
    t = std::nextafter(t, grid.t);
  }
  return {t, advance - (t - grid.t)};
}

bool Stepper::adopt(const control::Plan& plan) {
  if (!(plan.ratio > 0) || std::isinf(plan.ratio)) {
    return false;
  }
  // The bound keeps t + h finite on a problem that sets the step no limit.
  const double longest = std::numeric_limits<double>::max() / 16;
  state_.next_step = std::clamp(state_.next_step * plan.ratio, -longest, longest);
  state_.next_order = plan.order;
  return true;
}

}  // namespace smoothdae::bdf
