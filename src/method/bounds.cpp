#include "method/bounds.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"

namespace smoothdae::method {
namespace {

// The shortest step that moves t by a few units in its last place, and whose cj is finite even
// after a retry has quartered it.
double least_step(double t) {
  return std::max(4 * round_off * std::abs(t), 16 * std::numeric_limits<double>::min());
}

// A tiny last step would spoil variables of index 2 and 3, so the last few steps are made equal. At
// index 1 the tiny step is better: it shrinks continuously to nothing as a parameter moves, whereas
// equal steps jump from one count to the next.
double share_the_rest(double remaining, double step) {
  constexpr double few = 4;
  const double steps = std::ceil(remaining / step);
  return steps > 1 && steps <= few ? remaining / steps : step;
}

}  // namespace

double stop_tolerance(double t, double h) {
  return 100 * round_off * (std::abs(t) + std::abs(h));
}

double first_step_length(double size, double slope, double bound) {
  const double change = std::max(0.5, 0.1 * std::sqrt(size));
  return bound * slope > change ? change / slope : bound;
}

std::optional<double> fit_into(const StepBounds& bounds, bool has_high_index, State& state) {
  const Grid& grid = state.grid;
  StepSizes& step = state.step;
  if (!(bounds.max_step >= least_step(grid.t))) {
    return std::nullopt;
  }
  // Counting from the origin lets a stiff start at a large t take the short steps that it needs.
  const double least = std::min(least_step(grid.t), least_step(grid.t - grid.origin));
  const double wanted = std::clamp(std::abs(step.next_step), least, bounds.max_step);
  step.next_step = grid.direction() * wanted;
  step.next_order = std::min(step.next_order, bounds.max_order);
  step.time_scale = std::max(step.time_scale, std::abs(grid.t - grid.origin));
  if (bounds.stop_time && has_high_index) {
    step.next_step = share_the_rest(*bounds.stop_time - grid.t, step.next_step);
  }
  // Near the origin round-off sets no useful floor, so the retries also end 31 decades down.
  return std::max(least, round_off * round_off * wanted);
}

StepEnd end_of_step(const StepBounds& bounds, State& state) {
  const Grid& grid = state.grid;
  double& h = state.step.next_step;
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

bool adopt(const control::Plan& plan, StepSizes& step) {
  if (!(plan.ratio > 0) || std::isinf(plan.ratio)) {
    return false;
  }
  // The bound keeps t + h finite on a problem that sets the step no limit.
  const double longest = std::numeric_limits<double>::max() / 16;
  step.next_step = std::clamp(step.next_step * plan.ratio, -longest, longest);
  step.next_order = plan.order;
  return true;
}

}  // namespace smoothdae::method
