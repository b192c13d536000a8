#include "optimal/frame.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "linear/vectors.hpp"

namespace smoothdae::optimal {
namespace {

std::vector<double> parameters_in(const Problem& problem, std::size_t stage, ConstVector values) {
  std::vector<double> p = problem.model.parameters;
  for (std::size_t s = 0; s <= stage; ++s) {
    for (const auto& [index, value] : problem.stages[s].settings) {
      p[index] = value;
    }
  }
  for (std::size_t i = 0; i < problem.parameters.size(); ++i) {
    p[problem.parameters[i].index] = values[i];
  }
  return p;
}

}  // namespace

// A model that switches where two intervals meet is to show each its own side.
Frame::Frame(const Layout& layout, std::size_t interval, ConstVector values)
    : interval_(layout.intervals[interval]),
      earliest_(interval == 0 ? -HUGE_VAL : std::nextafter(interval_.span.start, HUGE_VAL)),
      ones_(interval_.influences.size(), 1.0),
      tau_(std::nan("")),
      base_p_(parameters_in(layout.problem, interval_.span.stage, values)),
      p_(base_p_) {
  for (std::size_t c = 0; c < layout.problem.controls.size(); ++c) {
    const Control& control = layout.problem.controls[c];
    const std::size_t first =
        layout.quantities.first_of_control(c) + first_value(control, interval);
    const Basis basis(control.degree);
    const ConstVector own = values.subspan(first, basis.size());
    controls_.push_back({control.index, first, basis, {own.begin(), own.end()}});
  }
  for (const Influence& influence : interval_.influences) {
    const double rate = layout.quantities[influence.quantity].rate_at(values[influence.quantity]);
    effects_.push_back({rate, rate});
  }
  set_the_clock(layout, values);
}

void Frame::set_the_clock(const Layout& layout, ConstVector values) {
  const std::size_t own = interval_.span.stage;
  const std::vector<Stage>& stages = layout.problem.stages;
  for (std::size_t s = 0; s < own; ++s) {
    shift_ += values[layout.quantities.of_duration(s)] - stages[s].duration;
  }
  pace_ = values[layout.quantities.of_duration(own)] / stages[own].duration;
  moves_ = pace_ != 1;
  for (std::size_t i = 0; i < effects_.size(); ++i) {
    const Influence& influence = interval_.influences[i];
    if (influence.kind == Influence::Kind::duration) {
      moves_ = true;
      effects_[i].shift = influence.owner < own ? effects_[i].rate : 0;
      effects_[i].pace = influence.owner < own ? 0 : effects_[i].rate / stages[own].duration;
    }
  }
}

void Frame::sample_controls(double tau) {
  tau_ = tau;
  const double share = (tau - interval_.span.start) / (interval_.span.end - interval_.span.start);
  for (const Polynomial& control : controls_) {
    double sum = 0;
    for (std::size_t j = 0; j < control.values.size(); ++j) {
      sum += control.values[j] * control.basis(j, share);
    }
    base_p_[control.index] = sum;
  }
  for (std::size_t i = 0; i < effects_.size() && !controls_.empty(); ++i) {
    const Influence& influence = interval_.influences[i];
    if (influence.kind == Influence::Kind::control) {
      const Polynomial& control = controls_[influence.owner];
      const std::size_t j = influence.quantity - control.first_quantity;
      effects_[i].slope = effects_[i].rate * control.basis(j, share);
    }
  }
}

Frame::Motion Frame::motion_of(std::size_t influence) const {
  const Effect& effect = effects_[influence];
  return {effect.shift + effect.pace * (tau_ - interval_.span.stage_start), effect.pace};
}

Frame::Point Frame::enter(double tau, ConstVector yp, ConstVector q) {
  if (tau != tau_) {
    sample_controls(tau);
  }
  Point at{.t = time_of(std::max(tau, earliest_)), .yp = yp, .p = base_p_, .pace = pace_};
  if (!std::ranges::equal(q, ones_)) {
    at.p = p_ = base_p_;
    for (std::size_t i = 0; i < q.size(); ++i) {
      if (const std::size_t index = interval_.influences[i].index; index < p_.size()) {
        p_[index] += (q[i] - 1) * effects_[i].slope;
      }
      at.t += (q[i] - 1) * motion_of(i).t;
      at.pace += (q[i] - 1) * motion_of(i).pace;
    }
  }
  if (moves_) {
    yp_.assign(yp.begin(), yp.end());
    linear::scale(yp_, 1 / at.pace);
    at.yp = yp_;
  }
  return at;
}

Evaluation Frame::evaluate(const Viewed& f, double tau, ConstVector y, ConstVector yp,
                           ConstVector q, Vector result) {
  const Point at = enter(tau, yp, q);
  const Evaluation outcome = f.functions.values(at.t, y, at.yp, at.p, result);
  if (moves_ && f.kind == Kind::rate) {
    linear::scale(result, at.pace);
  }
  return outcome;
}

// Makes tangents_[k] the user's form of d.
Frame::Motion Frame::translate(const Tangent& d, const Point& at, std::size_t k) {
  std::vector<Entry>& entries = tangent_p_[k];
  entries.clear();
  Motion motion;
  for (const auto& [i, rate] : d.p.entries) {
    const std::size_t index = interval_.influences[i].index;
    if (index == p_.size()) {
      motion = {motion.t + rate * motion_of(i).t, motion.pace + rate * motion_of(i).pace};
    } else if (!entries.empty() && entries.back().index == index) {
      entries.back().value += rate * effects_[i].slope;
    } else {
      entries.push_back({index, rate * effects_[i].slope});
    }
  }
  tangents_[k] = {d.y, d.yp, {entries}, d.result};
  if (moves_ && !at.yp.empty()) {
    std::vector<double>& yp = tangent_yp_[k];
    yp.assign(d.yp.begin(), d.yp.end());
    linear::add_multiple(yp, -motion.pace, at.yp);
    linear::scale(yp, 1 / at.pace);
    tangents_[k].yp = yp;
  }
  return motion;
}

// Finds df/dt, and f itself if it is a rate. No Derivative covers t, so it takes a central
// difference, which is exactly zero for a function that does not depend on t.
Evaluation Frame::sample_in_time(const Viewed& f, const Point& at, ConstVector y) {
  const double length = at.pace * (interval_.span.end - interval_.span.start);
  const double step = std::max(1e-5 * length, 100 * linear::round_off * std::abs(at.t));
  const double later = at.t + step;
  const double sooner = at.t - step;
  f_.resize(f.functions.count);
  df_dt_.resize(f.functions.count);
  const auto sample = [&](double t, Vector into) {
    return f.functions.values(t, y, at.yp, at.p, into);
  };
  const Evaluation outcome = std::max(sample(later, df_dt_), sample(sooner, f_));
  linear::add_multiple(df_dt_, -1, f_);
  linear::scale(df_dt_, 1 / (later - sooner));
  return f.kind == Kind::rate ? std::max(outcome, sample(at.t, f_)) : outcome;
}

// For a rate, d(pace f) = pace (df + f_t dt) + f dpace.
Evaluation Frame::differentiate(const Viewed& f, double tau, ConstVector y, ConstVector yp,
                                ConstVector q, Tangents all) {
  const Point at = enter(tau, yp, q);
  tangents_.resize(all.size());
  motions_.resize(all.size());
  tangent_p_.resize(std::max(tangent_p_.size(), all.size()));
  tangent_yp_.resize(tangent_p_.size());
  bool time_moves = false;
  for (std::size_t k = 0; k < all.size(); ++k) {
    motions_[k] = translate(all[k], at, k);
    time_moves = time_moves || motions_[k].t != 0 || motions_[k].pace != 0;
  }
  Evaluation outcome = f.functions.derivative(at.t, y, at.yp, at.p, tangents_);
  outcome = outcome == Evaluation::ok && time_moves ? sample_in_time(f, at, y) : outcome;
  for (std::size_t k = 0; k < all.size() && moves_; ++k) {
    if (motions_[k].t != 0) {
      linear::add_multiple(all[k].result, motions_[k].t, df_dt_);
    }
    if (f.kind == Kind::rate) {
      linear::scale(all[k].result, at.pace);
    }
    if (f.kind == Kind::rate && motions_[k].pace != 0) {
      linear::add_multiple(all[k].result, motions_[k].pace, f_);
    }
  }
  return outcome;
}

// The transpose of the above.
Evaluation Frame::pull_back(const Viewed& f, double tau, ConstVector y, ConstVector yp,
                            ConstVector q, Cotangent c) {
  const Point at = enter(tau, yp, q);
  by_p_.assign(p_.size(), 0.0);
  Evaluation outcome = f.functions.pullback(at.t, y, at.yp, at.p, {c.weights, c.y, c.yp, by_p_});
  const double factor = f.kind == Kind::rate ? at.pace : 1;
  Motion by;
  if (moves_ && outcome == Evaluation::ok) {
    outcome = sample_in_time(f, at, y);
    linear::scale(c.y, factor);
    linear::scale(c.yp, factor / at.pace);
    by.t = factor * linear::dot(c.weights, df_dt_);
    by.pace = (f.kind == Kind::rate ? linear::dot(c.weights, f_) : 0) - linear::dot(at.yp, c.yp);
  }
  for (std::size_t i = 0; i < effects_.size(); ++i) {
    const std::size_t index = interval_.influences[i].index;
    c.p[i] = index < p_.size() ? factor * effects_[i].slope * by_p_[index]
                               : by.t * motion_of(i).t + by.pace * motion_of(i).pace;
  }
  return outcome;
}

Functions Frame::view(Functions functions, Kind kind) {
  const auto f = std::make_shared<const Viewed>(Viewed{std::move(functions), kind});
  const auto through = [&]<class Last>(Evaluation (Frame::*method)(
                           const Viewed&, double, ConstVector, ConstVector, ConstVector, Last)) {
    return [this, f, method](double tau, ConstVector y, ConstVector yp, ConstVector q, Last last) {
      return (this->*method)(*f, tau, y, yp, q, last);
    };
  };
  Functions seen{.count = f->functions.count};
  if (f->functions.values) {
    seen.values = through(&Frame::evaluate);
  }
  if (f->functions.derivative) {
    seen.derivative = through(&Frame::differentiate);
  }
  if (f->functions.pullback) {
    seen.pullback = through(&Frame::pull_back);
  }
  return seen;
}

}  // namespace smoothdae::optimal
