#include "solver/start_equations.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace smoothdae::solver {

double time_of_change(std::span<const double> y, std::span<const double> yp, double horizon,
                      linear::Team team) {
  const auto [size, speed] = team.maximum(
      std::array{std::max(linear::largest_magnitude(y), 1.0), linear::largest_magnitude(yp)});
  return speed * std::abs(horizon) > size ? size / speed : std::abs(horizon);
}

// For a formula of second order, truncation and round-off balance at the cube root of u times the
// time in which things change.
double time_step_for_differences(const linear::Iterate& at, double horizon, linear::Team team) {
  const double step =
      std::max(std::cbrt(linear::round_off) * time_of_change(at.y, at.yp, horizon, team),
               4 * linear::round_off * std::abs(at.t));
  return (at.t + std::copysign(step, horizon)) - at.t;
}

Status StartEquations::evaluate(const linear::Iterate& at) {
  const Status status = evaluate_residual(at);
  std::ranges::copy(residual_, value_.begin());
  if (status != Status::ok || !has_constraints_) {
    return status;
  }
  if (constraints_.derivatives == nullptr) {
    return difference_in_time(at);
  }
  const Status answer = linear::status_of(constraints_.derivatives->differentiate(at, value_));
  return answer == Status::ok && !linear::all_finite(value_) ? Status::non_finite : answer;
}

// (-3 g(0) + 4 g(d) - g(2 d)) / (2 d) along y + s y'. It looks ahead only, since the model need not
// hold before the start.
Status StartEquations::difference_in_time(const linear::Iterate& at) {
  const double divisor = time_step_ * (constraints_.scaled_by_cj ? at.cj : 1);
  std::ranges::copy(at.y, y_.begin());
  for (const std::size_t row : constraints_.rows) {
    value_[row] = 0;
  }
  for (const auto& [steps, weight] : {std::pair(1.0, 2.0), std::pair(2.0, -0.5)}) {
    linear::Iterate later = at;
    later.t += steps * time_step_;
    linear::add_multiple(later.y, steps * time_step_, at.yp);
    const Status status = equations_.residual_for_a_difference(later, ahead_);
    std::ranges::copy(y_, at.y.begin());
    if (status != Status::ok) {
      return status;
    }
    for (const std::size_t row : constraints_.rows) {
      value_[row] += weight * (ahead_[row] - residual_[row]) / divisor;
    }
  }
  return Status::ok;
}

}  // namespace smoothdae::solver
