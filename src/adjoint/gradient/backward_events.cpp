// The way back across an event: through its jumps, and through its time.
#include <algorithm>
#include <utility>

#include "adjoint/gradient/backward_sweep.hpp"

namespace smoothdae::adjoint {

Status BackwardSweep::add_integrands_to_the_shifts(double sign) {
  activity_ = "an integrand could not be evaluated";
  Status status = Status::ok;
  for (std::size_t k = 0; k < layout_.objectives && status == Status::ok; ++k) {
    double value = 0;
    status = model_.evaluate_integrand(k, value);
    shifts_[k] += sign * value;
  }
  return status;
}

// The jumps were made one after the other, each from the values that the one before had left.
Status BackwardSweep::undo_jumps(const Ending& ending) {
  activity_ = "a jump could not be differentiated";
  std::vector<std::pair<Products*, std::vector<double>>> made;
  std::vector<double> after(layout_.size);
  Status status = Status::ok;
  for (std::size_t i = 0; i < jumps_.size() && status == Status::ok; ++i) {
    if (ending.crossed[i] != 0 && problem_.events.jumps[i].values) {
      const std::span<const double> y = point_.point().at.y;
      made.emplace_back(&jumps_[i], std::vector(y.begin(), y.end()));
      status = jumps_[i].evaluate(after);
      point_.set_values(after);
    }
  }
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    std::ranges::swap_ranges(backward_.mu(k), pending(k).y);
    std::ranges::swap_ranges(backward_.mu_of_slope(k), pending(k).yp);
  }
  for (; !made.empty() && status == Status::ok; made.pop_back()) {
    point_.set_values(made.back().second);
    status = undo_jump(*made.back().first);
  }
  return status == Status::ok ? follow_event(ending.function) : status;
}

Status BackwardSweep::undo_jump(Products& jump) {
  Status status = Status::ok;
  for (std::size_t k = 0; k < layout_.objectives && status == Status::ok; ++k) {
    const Partials gradient = pending(k);
    const std::vector<double> after(gradient.y.begin(), gradient.y.end());
    std::ranges::fill(gradient.y, 0.0);
    double rate = 0;
    status = jump.pull_back(after, gradient);
    status = status == Status::ok ? jump.rate(after, rate) : status;
    shifts_[k] += rate;
  }
  return status;
}

// The function g stays zero at the event, so its time moves by -dg / (dg/dt along the solution).
// The objective gains that times its own rate along the solution, with what the shifts hold
// already.
Status BackwardSweep::follow_event(std::size_t function) {
  std::vector<double> acceleration(layout_.size);
  stretch().find_acceleration(stretch().end(), acceleration);
  const auto along_the_solution = [&](const Partials& gradient) {
    return dot(gradient.y, point_.point().at.yp) + dot(gradient.yp, acceleration);
  };
  Status status = add_integrands_to_the_shifts(1);
  activity_ = "the time of an event could not be differentiated";
  std::vector<double> unit(events_.count());
  unit[function] = 1;
  std::vector<double> room(layout_.gradient_length());
  const Partials of_the_function = Partials::in(room, layout_.size);
  double rate = 0;
  status = status == Status::ok ? events_.pull_back(unit, of_the_function) : status;
  status = status == Status::ok ? events_.rate(unit, rate) : status;
  rate += along_the_solution(of_the_function);
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    add_partials(pending(k), -(shifts_[k] + along_the_solution(pending(k))) / rate,
                 of_the_function);
  }
  return status == Status::ok && !all_finite(pending_) ? Status::non_finite : status;
}

}  // namespace smoothdae::adjoint
