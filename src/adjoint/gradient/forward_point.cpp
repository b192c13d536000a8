#include "adjoint/gradient/forward_point.hpp"

#include <algorithm>
#include <cmath>

#include "problem/augmented_state.hpp"
#include "problem/settings.hpp"

namespace smoothdae::adjoint {

// A variable that is zero but for its errors has only its tolerances to show its size.
ForwardPoint::ForwardPoint(std::span<double> parameters, std::span<const double> largest,
                           const Options& options, const Events& events)
    : y_(largest.size()),
      yp_(largest.size()),
      parameters_(parameters),
      sizes_(largest.begin(), largest.end()),
      least_scales_(largest.size()),
      parameter_sizes_(parameters.size()),
      reaches_(parameters.size(), HUGE_VAL),
      scales_(2 * largest.size() + parameters.size()),
      is_tight_(problem::smallest_positive(options.rtol) < 1e-7),
      events_(events) {
  for (std::size_t j = 0; j < sizes_.size(); ++j) {
    const double atol = problem::tolerance_of(options.atol, j);
    const double rtol = problem::tolerance_of(options.rtol, j);
    const double guess = std::min(atol / std::max(rtol, 1e-10), 1.0);
    least_scales_[j] = 1e-2 * std::max(sizes_[j], guess);
    sizes_[j] = sizes_[j] > atol ? sizes_[j] : std::max(sizes_[j], guess);
  }
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    parameter_sizes_[i] = std::isnormal(parameters[i]) ? std::abs(parameters[i]) : 1;
    scales_[2 * sizes_.size() + i] = std::isfinite(parameters[i]) ? parameter_sizes_[i] : 0;
  }
}

bool ForwardPoint::has_small_parameters() const {
  return std::ranges::any_of(parameters_, [](double p) { return std::abs(p) < 1e-2; });
}

bool ForwardPoint::has_a_doubtful(std::span<const double> effects) const {
  for (std::size_t i = 0; i < effects.size(); ++i) {
    if (effects[i] != 0 && parameters_[i] != 0 && std::isinf(reaches_[i]) &&
        problem::may_be_round_off(std::abs(parameters_[i]), 1 / std::abs(effects[i]))) {
      return true;
    }
  }
  return false;
}

void ForwardPoint::note_the_reach(std::size_t parameter, double reach) {
  reaches_[parameter] = std::min(reaches_[parameter], reach);
  if (std::isnormal(parameters_[parameter])) {
    parameter_sizes_[parameter] =
        problem::scale_for_errors(std::abs(parameters_[parameter]), reaches_[parameter]);
  } else if (reaches_[parameter] > 0) {
    parameter_sizes_[parameter] = std::min(reaches_[parameter], 1.0);
  }
}

void ForwardPoint::move_to(const Stretch& stretch, double t) {
  t_ = stretch.inside(t);
  stretch.interpolate(t, y_, yp_);
  const double step = stretch.pace_at(t);
  step_ = stretch.direction() * (step > 0 ? step : 1);
  choose_scales();
}

void ForwardPoint::set_time(double t) {
  t_ = t;
  ++version_;
}

void ForwardPoint::set_values(std::span<const double> y) {
  std::ranges::copy(y, y_.begin());
  choose_scales();
}

void ForwardPoint::set_slopes(std::span<const double> yp) {
  std::ranges::copy(yp, yp_.begin());
  choose_scales();
}

// A variable that is small just now still shares its equations with large ones. And a model is
// nearly always linear in y', where a long move only lowers the round-off.
void ForwardPoint::choose_scales() {
  const std::size_t n = y_.size();
  for (std::size_t j = 0; j < n; ++j) {
    scales_[j] = std::abs(y_[j]) + least_scales_[j];
    scales_[n + j] = std::abs(yp_[j]) + 100 * least_scales_[j] / std::abs(step_);
  }
  ++version_;
}

}  // namespace smoothdae::adjoint
