// Sampling inside a step that is much longer than the recent ones.
//
// The error estimate knows the equations only at the ends of a step. Where nothing happens, the
// steps grow as fast as they may, and soon one passes over a whole pulse of forcing. So the
// residual of the prediction is sampled at inner points, for one call each. That comes before the
// attempt, so that times rise from call to call and the last call is at the step's end, as programs
// that keep state inside their residual expect.
#include <algorithm>
#include <cmath>
#include <utility>

#include "base/matrix_sums.hpp"
#include "method/bdf/stepper.hpp"

namespace smoothdae::method::bdf {
namespace {

// h / S, kept finite where the span has underflowed or overflowed.
double share_of_the_span(double h, double span) {
  return std::clamp(h / span, 1e-9, 1e9);
}

// With the resolution r and the recent span S, samples at a distance x into the step lie at most
// r (S + x) apart. So they are spaced geometrically, and n of them cover h once (1 + r)^n reaches
// 1 + h / S. A step that more than doubles gets one in any case, which makes the gaps no wider than
// DASPK's, whose steps double at most.
int gaps_needed(double h, const StepSizes& sizes, double resolution) {
  const int least = h > 2 * std::abs(sizes.last_step) ? 2 : 1;
  if (h <= resolution * sizes.recent_span) {
    return least;
  }
  const double gaps = std::log1p(share_of_the_span(h, sizes.recent_span)) / std::log1p(resolution);
  return std::max(least, static_cast<int>(std::ceil(gaps)));
}

}  // namespace

// It goes by the second differences of the last step. The round-off of the variables of a high
// index is what that of all terms makes of them. Their error estimates magnify it, and are aimed
// far below the tolerance.
Activity Stepper::activity() const {
  constexpr double usual_bend = 1e-5;  // In weights. Any that moves at all has far more.
  constexpr double margin = 1e5;
  const std::optional<MatrixView> a = context_.solver.stored_matrix();
  const bool is_settled = std::abs(sizes_.last_step) > 1e-3 * sizes_.recent_span;
  if (!is_settled || history_.degree() == 0 || !a || !context_.solver.age().exists) {
    return {};
  }
  const std::span<const double> bends = history_.difference(2);
  const std::span<const double> y = history_.last_value().first(indices_.size());
  double largest = 0;
  for (std::size_t j = 0; j < y.size(); ++j) {
    const double bend = std::abs(bends[j]) - 1e3 * round_off * std::abs(y[j]);
    largest = indices_[j] == 1 ? std::max(largest, bend * scratch_.inverse_weights[j]) : largest;
  }
  if (largest >= usual_bend) {
    return {};
  }
  const std::span<double> rows = scratch_.state_of(scratch_.spare);
  const std::span<double> noise = scratch_.state_of(scratch_.floors);
  std::ranges::fill(rows, 0.0);
  add_row_sizes(rows, *a, y);
  if (LastPoint(context_, history_).spread(rows, noise) != Status::ok) {
    return {};
  }
  Activity found{largest / usual_bend};
  const double s = std::abs(sizes_.last_step) / sizes_.time_scale;
  for (std::size_t j = 0; j < y.size(); ++j) {
    const double own =
        margin * round_off * noise[j] * scratch_.inverse_weights[j] * std::pow(s, indices_[j] - 1);
    double& most = found.round_off.at(static_cast<std::size_t>(indices_[j] - 1));
    most = std::max(most, own);
  }
  return found;
}

// Ends the step at the first point where the equations have left the prediction. The attempt then
// meets whatever is there, and is treated like any other.
Status Stepper::inspect(const StepBounds& bounds) {
  const Grid& grid = history_.grid();
  if (!grid.has_stepped() || std::isinf(controller_.resolution())) {
    return Status::ok;
  }
  double h = std::abs(sizes_.next_step);
  h = bounds.stop_time ? std::min(h, std::abs(*bounds.stop_time - grid.t)) : h;
  const int gaps = gaps_needed(h, sizes_, controller_.resolution());
  return gaps > 1 || (controller_.suspect_stretch() > 0 && controller_.suspect_stretch() < h)
             ? sample_inside(h, gaps)
             : Status::ok;
}

Status Stepper::sample_inside(double h, int gaps) {
  const Grid& grid = history_.grid();
  if (!corrector_.can_estimate() || context_.model.only_feeds_quadratures() ||
      scratch_.blocks.state == 0 || h <= stop_tolerance(grid.t, h)) {
    return Status::ok;
  }
  adjust_the_weights();
  const double share = share_of_the_span(h, sizes_.recent_span);
  const double growth = std::log1p(share) / gaps;
  // A failed attempt found a large error at this distance, so it is sampled too.
  double suspect = controller_.suspect_stretch();
  for (int gap = 1; gap <= gaps;) {
    const double regular = gap < gaps ? h * (std::expm1(gap * growth) / share) : h;
    const bool is_suspect = suspect > 1e-3 * h && suspect < regular;
    const double distance = is_suspect ? std::exchange(suspect, 0) : regular;
    gap += is_suspect ? 0 : 1;
    if (distance == h) {
      break;
    }
    const double t = grid.t + grid.direction() * distance;
    history_.interpolate(t, context_.y, context_.yp);
    const newton::Update miss = corrector_.estimate_correction(t);
    if (miss.status == Status::stopped) {
      return miss.status;
    }
    // A prediction may leave the model's domain, which says nothing about the solution.
    if (miss.status == Status::ok && controller_.is_far_off(miss.norm)) {
      controller_.suspect(distance);
      sizes_.next_step = grid.direction() * distance;
      break;
    }
  }
  return Status::ok;
}

}  // namespace smoothdae::method::bdf
