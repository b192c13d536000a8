// The way back across a discontinuity: through its jumps, and through its time.
#include <algorithm>
#include <utility>

#include "adjoint/gradient/backward_sweep.hpp"
#include "problem/events.hpp"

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
  if (ending.cause == Ending::Cause::breakpoint) {
    std::ranges::fill(shifts_, 0.0);
    return Status::ok;
  }
  activity_ = "a jump could not be differentiated";
  std::optional<Products> timed;
  std::vector<Products*> due;
  if (ending.cause == Ending::Cause::timed_jump) {
    const TimedJump& given = problem_.jumps[ending.index];
    due.push_back(
        &timed.emplace(Functions{layout_.size, given.jump.values, given.jump.derivative}, point_));
    point_.set_time(problem::time_of(given, problem_.parameters));
  }
  for (std::size_t i = 0; i < std::min(jumps_.size(), ending.crossed.size()); ++i) {
    if (ending.crossed[i] != 0 && problem_.events.jumps[i].values) {
      due.push_back(&jumps_[i]);
    }
  }
  std::vector<std::pair<Products*, std::vector<double>>> made;
  std::vector<double> after(layout_.size);
  Status status = Status::ok;
  for (std::size_t i = 0; i < due.size() && status == Status::ok; ++i) {
    const std::span<const double> y = point_.point().at.y;
    made.emplace_back(due[i], std::vector(y.begin(), y.end()));
    status = due[i]->evaluate(after);
    point_.set_values(after);
  }
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    std::ranges::swap_ranges(backward_.mu(k), pending(k).y);
    std::ranges::swap_ranges(backward_.mu_of_slope(k), pending(k).yp);
  }
  for (; !made.empty() && status == Status::ok; made.pop_back()) {
    point_.set_values(made.back().second);
    status = undo_jump(*made.back().first);
  }
  return status == Status::ok ? follow_the_time(ending) : status;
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

// If the time of the ending moves, an objective changes at its own rate along the solution, with
// what the shifts hold already. They are left with what depends on the time of the restart before.
Status BackwardSweep::follow_the_time(const Ending& ending) {
  const TimedJump* const timed =
      ending.cause == Ending::Cause::timed_jump ? &problem_.jumps[ending.index] : nullptr;
  if (timed != nullptr && !timed->lag) {
    std::ranges::fill(shifts_, 0.0);
    return Status::ok;
  }
  point_.set_time(stretch().inside(stretch().end()));
  std::vector<double> acceleration(layout_.size);
  stretch().find_acceleration(stretch().end(), acceleration);
  Status status = add_integrands_to_the_shifts(1);
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    shifts_[k] += along_the_solution(pending(k), acceleration);
    if (timed != nullptr) {
      pending(k).p[timed->lag.value_or(0)] += std::exchange(shifts_[k], 0);
    } else if (ending.cause == Ending::Cause::further_jump) {
      further_shifts_.push_back({k, ending.index, std::exchange(shifts_[k], 0)});
    }
  }
  return status == Status::ok && ending.cause == Ending::Cause::event
             ? follow_event(ending, acceleration)
             : status;
}

double BackwardSweep::along_the_solution(const Partials& gradient, ConstVector acceleration) {
  return dot(gradient.y, point_.point().at.yp) + dot(gradient.yp, acceleration);
}

// The function g stays zero at the event, so its time moves by -dg / (dg/dt along the solution).
Status BackwardSweep::differentiate_the_time(std::size_t function, ConstVector acceleration,
                                             std::vector<double>& gradient) {
  std::vector<double> unit(events_.count());
  unit[function] = 1;
  gradient.assign(layout_.gradient_length(), 0.0);
  const Partials of_the_function = Partials::in(gradient, layout_.size);
  double rate = 0;
  Status status = events_.pull_back(unit, of_the_function);
  status = status == Status::ok ? events_.rate(unit, rate) : status;
  base::scale(gradient, -1 / (rate + along_the_solution(of_the_function, acceleration)));
  return status == Status::ok ? non_finite_unless(all_finite(gradient)) : status;
}

Status BackwardSweep::follow_event(const Ending& ending, ConstVector acceleration) {
  activity_ = "the time of an event could not be differentiated";
  std::vector<double> of_the_time;
  Status status = differentiate_the_time(ending.index, acceleration, of_the_time);
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    add_partials(pending(k), std::exchange(shifts_[k], 0), Partials::in(of_the_time, layout_.size));
  }
  const auto agree = [](double a, double b) { return std::abs(a - b) <= 1e-5 * std::abs(a); };
  std::vector<double> other;
  for (const auto& [objective, function, rate] : std::exchange(further_shifts_, {})) {
    status = status == Status::ok ? differentiate_the_time(function, acceleration, other) : status;
    if (status == Status::ok) {
      add_partials(pending(objective), rate, Partials::in(other, layout_.size));
    }
  }
  for (std::size_t i = ending.index + 1; i < jumps_.size() && status == Status::ok; ++i) {
    if (ending.crossed[i] != 0 && problem_.events.jumps[i].values) {
      status = differentiate_the_time(i, acceleration, other);
      if (status == Status::ok && !std::ranges::equal(of_the_time, other, agree)) {
        has_jumps_to_separate_ = true;
        status = Status::not_differentiable;
      }
    }
  }
  return status == Status::ok && !all_finite(pending_) ? Status::non_finite : status;
}

}  // namespace smoothdae::adjoint
