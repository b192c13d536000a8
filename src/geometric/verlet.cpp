#include "geometric/verlet.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>

#include "base/model.hpp"
#include "base/vectors.hpp"

namespace smoothdae::geometric {

Verlet::Verlet(const Problem& problem, double step)
    : problem_(problem),
      step_(step),
      now_{problem.start, std::vector<double>(problem.start.q.size())},
      next_(now_),
      velocity_(now_.force),
      term_(now_.force),
      drag_(now_.force),
      p_before_kick_(now_.force) {
  if (!problem.damping) {
    evaluate_force(now_);
  }
  rate_ = rate_at(now_.state);
}

ConstVector Verlet::velocity_of(ConstVector p) {
  if (problem_.velocity) {
    mark_as_unset(velocity_);
    problem_.velocity(p, velocity_);
  } else if (!problem_.masses.empty()) {
    std::ranges::transform(p, problem_.masses, velocity_.begin(), std::divides());
  } else {
    return p;
  }
  return velocity_;
}

double Verlet::rate_at(const State& state) {
  return problem_.step_control ? problem_.step_control(state.q, velocity_of(state.p)) : 0;
}

void Verlet::evaluate_force(Point& at) {
  ++forces_;
  mark_as_unset(at.force);
  problem_.force(at.state.q, at.force);
}

void Verlet::drift(State& state, double h) {
  add_multiple(state.q, h, velocity_of(state.p));
}

// At a fixed q, p' = f - A p is linear, with A = D M^-1. The exponential Euler step solves it
// exactly: it adds to p the series with the terms h (-h A)^k (f - A p) / (k + 1)!. Returns false if
// a term is more than half the one before, since h is then too long for the series.
bool Verlet::exponential_kick(Point& at, double h) {
  std::vector<double>& p = at.state.p;
  const auto evaluate_drag = [&](ConstVector of) {
    mark_as_unset(drag_);
    problem_.damping(at.state.q, velocity_of(of), drag_);
  };
  evaluate_drag(p);
  std::ranges::transform(at.force, drag_, term_.begin(),
                         [h](double force, double drag) { return h * (force - drag); });
  for (int k = 2;; ++k) {
    add_multiple(p, 1, term_);
    const double size = largest_magnitude(term_);
    if (!all_finite(term_) || size <= round_off * largest_magnitude(p)) {
      return true;
    }
    evaluate_drag(term_);
    std::ranges::transform(drag_, term_.begin(), [=](double drag) { return -h / k * drag; });
    if (largest_magnitude(term_) > size / 2) {
      return false;
    }
  }
}

// If the damping is too strong for one series over h, the kick is split into 2, 4, 8, ... substeps.
bool Verlet::kick_with_damping(Point& at, double h) {
  constexpr int max_substeps = 4096;
  p_before_kick_ = at.state.p;
  for (int substeps = 1; substeps <= max_substeps; substeps *= 2) {
    at.state.p = p_before_kick_;
    int done = 0;
    while (done < substeps && exponential_kick(at, h / substeps)) {
      ++done;
    }
    if (done == substeps) {
      return true;
    }
  }
  return false;
}

// Computes next_ from now_. The splitting is kick-drift-kick, or with damping drift-kick-drift.
Status Verlet::splitting_step(double h) {
  next_ = now_;
  State& state = next_.state;
  if (problem_.damping) {
    drift(state, h / 2);
    evaluate_force(next_);
    if (!kick_with_damping(next_, h)) {
      return Status::step_too_small;
    }
    drift(state, h / 2);
  } else {
    add_multiple(state.p, h / 2, next_.force);
    drift(state, h);
    evaluate_force(next_);
    add_multiple(state.p, h / 2, next_.force);
  }
  return all_finite(state.q) && all_finite(state.p) ? Status::ok : Status::non_finite;
}

// A mode of frequency w grows without bound if h w > 2. The change of the force along the step
// gives the Rayleigh quotient -df.dq / (dq.M dq), which is at most the largest w^2. Damping may
// hold such a mode, so there the growth itself has to show.
bool Verlet::is_unstable(double h) {
  const State& before = now_.state;
  const State& after = next_.state;
  if (problem_.damping) {
    constexpr int most_reversals = 8;
    const ConstVector v = velocity_of(before.p);
    const bool is_noise =
        std::abs(h) * largest_magnitude(v) < 1e4 * round_off * largest_magnitude(before.q);
    reversals_ = dot(after.p, v) < -dot(before.p, v) && !is_noise ? reversals_ + 1 : 0;
    return reversals_ > most_reversals;
  }
  const auto [stiffness, inertia, noise] = sums<3>(before.q.size(), [&](auto at) {
    const auto dq = at(after.q) - at(before.q);
    const auto df = at(next_.force) - at(now_.force);
    return std::array{-df * dq, dq * (at(before.p) + h / 2 * at(now_.force)),
                      magnitude(df * at(before.q))};
  });
  return std::abs(h) * (stiffness - 100 * round_off * noise) > 4 * std::abs(inertia);
}

// t is summed by Kahan's method, since a run may have a billion steps.
Status Verlet::step() {
  const double h = next_length();
  if (const Status status = splitting_step(h); status != Status::ok) {
    return status;
  }
  if (is_unstable(h)) {
    return Status::error_test_failed;
  }
  const double rate = rate_at(next_.state);
  if (!std::isfinite(rate)) {
    return Status::non_finite;
  }
  next_.state.density = next_density() + step_ * rate / 2;
  next_.state.t += h + t_compensation_;
  t_compensation_ = (h + t_compensation_) - (next_.state.t - now_.state.t);
  rate_ = rate;
  std::swap(now_, next_);
  return Status::ok;
}

Status Verlet::partial_step(double t, State& output) {
  const double h = t - now_.state.t;
  const Status status = h == 0 ? Status::ok : splitting_step(h);
  output = h == 0 ? now_.state : next_.state;
  output.t = t;
  output.density += h * next_density() * rate_;
  return status;
}

}  // namespace smoothdae::geometric
