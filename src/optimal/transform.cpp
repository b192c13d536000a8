#include "optimal/transform.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "base/vectors.hpp"

namespace smoothdae::optimal {
namespace {

// The points (1 - cos(pi j / degree)) / 2 in [0, 1].
std::vector<double> chebyshev_points(int degree) {
  std::vector<double> points = {0};
  for (int j = 1; j <= degree; ++j) {
    points.push_back((1 - std::cos(std::numbers::pi * j / degree)) / 2);
  }
  return points;
}

// The polynomial that is 1 at points[j], and 0 at the others.
double lagrange_basis(ConstVector points, std::size_t j, double x) {
  double product = 1;
  for (std::size_t i = 0; i < points.size(); ++i) {
    product *= i == j ? 1 : (x - points[i]) / (points[j] - points[i]);
  }
  return product;
}

}  // namespace

// A later interval starts just after its first time, so that a model which switches where two
// intervals meet shows each its own side.
Transform::Transform(const Layout& layout, std::size_t interval, ConstVector values)
    : interval_(layout.intervals[interval]),
      values_(values),
      earliest_(interval == 0 ? -HUGE_VAL : std::nextafter(interval_.span.start, HUGE_VAL)),
      ones_(interval_.inputs.size(), 1.0),
      tau_(std::nan("")),
      base_p_(parameters_in_stage(layout.problem, interval_.span.stage)) {
  const Problem& problem = layout.problem;
  const Quantities& quantities = layout.quantities;
  const std::size_t stage = interval_.span.stage;
  for (std::size_t i = 0; i < problem.parameters.size(); ++i) {
    base_p_[problem.parameters[i].index] = values[i];
  }
  for (std::size_t c = 0; c < problem.controls.size(); ++c) {
    const Control& control = problem.controls[c];
    controls_.push_back({control.index,
                         quantities.first_of_control(c) + values_before(control, interval),
                         chebyshev_points(control.degree)});
  }
  for (std::size_t s = 0; s < stage; ++s) {
    shift_ += values[quantities.of_duration(s)] - problem.stages[s].duration;
  }
  stretch_ = values[quantities.of_duration(stage)] / problem.stages[stage].duration;
  is_stretched_ = stretch_ != 1;
  for (const Input& input : interval_.inputs) {
    const double rate = quantities.rate_at(values, input.quantity);
    Partials& partials = partials_.emplace_back(Partials{.quantity = rate, .p = rate});
    if (input.kind == Input::Kind::duration) {
      is_stretched_ = true;
      partials.shift = input.owner < stage ? rate : 0;
      partials.time.stretch = input.owner < stage ? 0 : rate / problem.stages[stage].duration;
    }
  }
}

// Renews all that depends on tau alone: the controls, and the partial derivatives.
void Transform::move_to(double tau) {
  tau_ = tau;
  const double share = (tau - interval_.span.start) / (interval_.span.end - interval_.span.start);
  for (const auto& [index, first, points] : controls_) {
    base_p_[index] = 0;
    for (std::size_t j = 0; j < points.size(); ++j) {
      base_p_[index] += values_[first + j] * lagrange_basis(points, j, share);
    }
  }
  for (std::size_t i = 0; i < partials_.size() && (is_stretched_ || !controls_.empty()); ++i) {
    const Input& input = interval_.inputs[i];
    Partials& partials = partials_[i];
    if (input.kind == Input::Kind::control) {
      const auto& [index, first, points] = controls_[input.owner];
      partials.p = partials.quantity * lagrange_basis(points, input.quantity - first, share);
    }
    partials.time.t = partials.shift + partials.time.stretch * (tau - interval_.span.stage_start);
  }
}

Transform::Arguments Transform::arguments(double tau, ConstVector yp, ConstVector q) {
  if (tau != tau_) {
    move_to(tau);
  }
  Arguments at{.t = time_of(std::max(tau, earliest_)), .yp = yp, .p = base_p_, .stretch = stretch_};
  if (!std::ranges::equal(q, ones_)) {
    at.p = p_ = base_p_;
    for (std::size_t i = 0; i < q.size(); ++i) {
      if (const std::size_t index = interval_.inputs[i].index; index < p_.size()) {
        p_[index] += (q[i] - 1) * partials_[i].p;
      }
      at.t += (q[i] - 1) * partials_[i].time.t;
      at.stretch += (q[i] - 1) * partials_[i].time.stretch;
    }
  }
  if (is_stretched_) {
    yp_.assign(yp.begin(), yp.end());
    base::scale(yp_, 1 / at.stretch);
    at.yp = yp_;
  }
  return at;
}

Evaluation Transform::evaluate(const UserFunctions& f, double tau, ConstVector y, ConstVector yp,
                               ConstVector q, Vector result) {
  const Arguments at = arguments(tau, yp, q);
  const Evaluation outcome = f.functions.values(at.t, y, at.yp, at.p, result);
  if (is_stretched_ && f.is_rate) {
    base::scale(result, at.stretch);
  }
  return outcome;
}

// Returns the user's form of d, which refers to the storage in `user`.
Tangent Transform::translate(const Tangent& d, const Arguments& at, UserTangent& user) const {
  user.p.clear();
  user.time = {};
  for (const auto& [i, rate] : d.p.entries) {
    const std::size_t index = interval_.inputs[i].index;
    if (index == at.p.size()) {
      user.time.t += rate * partials_[i].time.t;
      user.time.stretch += rate * partials_[i].time.stretch;
    } else if (!user.p.empty() && user.p.back().index == index) {
      user.p.back().value += rate * partials_[i].p;
    } else {
      user.p.push_back({index, rate * partials_[i].p});
    }
  }
  if (!is_stretched_ || at.yp.empty()) {
    return {d.y, d.yp, {user.p}, d.result};
  }
  user.yp.assign(d.yp.begin(), d.yp.end());
  add_multiple(user.yp, -user.time.stretch, at.yp);
  base::scale(user.yp, 1 / at.stretch);
  return {d.y, user.yp, {user.p}, d.result};
}

// Finds df/dt, and f itself if it is a rate. No Derivative covers t, so this takes a central
// difference, which is exactly zero for a function that does not depend on t.
Evaluation Transform::differentiate_in_time(const UserFunctions& f, const Arguments& at,
                                            ConstVector y) {
  const double length = at.stretch * (interval_.span.end - interval_.span.start);
  const double step = std::max(1e-5 * length, 100 * round_off * std::abs(at.t));
  const double later = at.t + step;
  const double sooner = at.t - step;
  f_.resize(f.functions.count);
  df_dt_.resize(f.functions.count);
  const auto sample = [&](double t, Vector into) {
    return f.functions.values(t, y, at.yp, at.p, into);
  };
  const Evaluation outcome = std::max(sample(later, df_dt_), sample(sooner, f_));
  add_multiple(df_dt_, -1, f_);
  base::scale(df_dt_, 1 / (later - sooner));
  return f.is_rate ? std::max(outcome, sample(at.t, f_)) : outcome;
}

// For a rate, d(stretch f) = stretch (df + df/dt dt) + f dstretch.
Evaluation Transform::differentiate(const UserFunctions& f, double tau, ConstVector y,
                                    ConstVector yp, ConstVector q, Tangents all) {
  const Arguments at = arguments(tau, yp, q);
  tangents_.resize(all.size());
  user_tangents_.resize(std::max(user_tangents_.size(), all.size()));
  bool time_moves = false;
  for (std::size_t k = 0; k < all.size(); ++k) {
    tangents_[k] = translate(all[k], at, user_tangents_[k]);
    time_moves = time_moves || user_tangents_[k].time.t != 0 || user_tangents_[k].time.stretch != 0;
  }
  Evaluation outcome = f.functions.derivative(at.t, y, at.yp, at.p, tangents_);
  outcome = outcome == Evaluation::ok && time_moves ? differentiate_in_time(f, at, y) : outcome;
  for (std::size_t k = 0; k < all.size() && is_stretched_; ++k) {
    const TimeChange& time = user_tangents_[k].time;
    if (time.t != 0) {
      add_multiple(all[k].result, time.t, df_dt_);
    }
    if (f.is_rate) {
      base::scale(all[k].result, at.stretch);
    }
    if (f.is_rate && time.stretch != 0) {
      add_multiple(all[k].result, time.stretch, f_);
    }
  }
  return outcome;
}

// This is the transpose of differentiate().
Evaluation Transform::pull_back(const UserFunctions& f, double tau, ConstVector y, ConstVector yp,
                                ConstVector q, Cotangent c) {
  const Arguments at = arguments(tau, yp, q);
  by_p_.assign(at.p.size(), 0.0);
  Evaluation outcome = f.functions.pullback(at.t, y, at.yp, at.p, {c.weights, c.y, c.yp, by_p_});
  const double factor = f.is_rate ? at.stretch : 1;
  TimeChange by;
  if (is_stretched_ && outcome == Evaluation::ok) {
    outcome = differentiate_in_time(f, at, y);
    base::scale(c.y, factor);
    base::scale(c.yp, factor / at.stretch);
    by.t = factor * dot(c.weights, df_dt_);
    by.stretch = (f.is_rate ? dot(c.weights, f_) : 0) - dot(at.yp, c.yp);
  }
  for (std::size_t i = 0; i < partials_.size(); ++i) {
    const std::size_t index = interval_.inputs[i].index;
    const Partials& partials = partials_[i];
    c.p[i] = index < at.p.size() ? factor * partials.p * by_p_[index]
                                 : by.t * partials.time.t + by.stretch * partials.time.stretch;
  }
  return outcome;
}

Functions Transform::apply(Functions functions, Kind kind) {
  const UserFunctions& f =
      user_functions_.emplace_back(UserFunctions{std::move(functions), kind == Kind::rate});
  Functions transformed{.count = f.functions.count};
  if (f.functions.values) {
    transformed.values = std::bind_front(&Transform::evaluate, this, std::cref(f));
  }
  if (f.functions.derivative) {
    transformed.derivative = std::bind_front(&Transform::differentiate, this, std::cref(f));
  }
  if (f.functions.pullback) {
    transformed.pullback = std::bind_front(&Transform::pull_back, this, std::cref(f));
  }
  return transformed;
}

}  // namespace smoothdae::optimal
