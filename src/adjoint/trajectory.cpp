#include "adjoint/trajectory.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/vectors.hpp"

namespace smoothdae::adjoint {

// The node that ends the step at t. A tiny last step is skipped, since its slope is round-off.
std::size_t Stretch::node_after(double t) const {
  const auto is_before = [&](const Node& node) {
    return direction_ * (node.t - t) < 0 || direction_ * (node.t - begin_) <= 0;
  };
  const auto found = std::partition_point(nodes_.begin(), nodes_.end() - 1, is_before);
  const auto last = static_cast<std::size_t>(found - nodes_.begin());
  const auto step = [&](std::size_t i) { return std::abs(nodes_[i].t - nodes_[i - 1].t); };
  const bool is_a_sliver =
      last > 1 && last + 1 == nodes_.size() && step(last) < 1e-6 * step(last - 1);
  return is_a_sliver ? last - 1 : last;
}

// The last stretch of a run may begin at its end, and then has the final values.
bool Stretch::begins_after(double t) const {
  const bool is_at_the_instant = no_later_than(model_times_.first, t, -direction_) != t;
  return is_at_the_instant || (t == begin_ && has_its_start() && ending_);
}

bool Stretch::is_at_a_switch(double t) const {
  return ending_ && !ending_->slope.empty() && node_after(t) == node_after(end_);
}

void Stretch::interpolate(double t, std::span<double> y, std::span<double> yp) const {
  evaluate(node_after(t), t, y, yp);
  if (ending_ && is_at_a_switch(t)) {
    base::copy(ending_->slope, yp);
  }
}

// The polynomial of a step of order 1 is a line, so the slope before it has to help.
void Stretch::find_acceleration(double t, std::span<double> ypp) const {
  if (!acceleration_.empty()) {
    base::copy(acceleration_, ypp);
    return;
  }
  if (is_at_a_switch(t)) {
    std::ranges::fill(ypp, 0.0);
    return;
  }
  const std::size_t last = node_after(t);
  const bool is_a_line = nodes_[last].order <= 1;
  const double step = last == 0 ? 1 : nodes_[last].t - nodes_[last - 1].t;
  const double d = is_a_line ? step / 2 : 1e-3 * step;
  std::vector<double> y(ypp.size());
  std::vector<double> before(ypp.size());
  evaluate(last, t + d, y, ypp);
  evaluate(is_a_line && last > 0 ? last - 1 : last, t - d, y, before);
  add_multiple(ypp, -1, before);
  base::scale(ypp, 0.5 / d);
}

// Lagrange's form, on the differences from the last value.
void Stretch::evaluate(std::size_t last, double t, std::span<double> y,
                       std::span<double> yp) const {
  const std::size_t first = last - std::min(nodes_[last].order, last);
  const std::span<const double> base = nodes_[last].y;
  base::copy(base, y);
  std::ranges::fill(yp, 0.0);
  if (last == 0) {
    std::ranges::copy(initial_slope_, yp.begin());
    add_multiple(y, t - nodes_[0].t, yp);
  }
  for (std::size_t i = first; i < last; ++i) {
    const auto [value, slope] =
        lagrange_basis(std::span(nodes_).subspan(first, last - first + 1), i - first, t);
    const std::span<const double> other = nodes_[i].y;
    for (std::size_t k = 0; k < y.size(); ++k) {
      y[k] += value * (other[k] - base[k]);
      yp[k] += slope * (other[k] - base[k]);
    }
  }
}

double Stretch::inside(double t) const {
  if (t == end_) {
    t = std::nextafter(t, begin_);
  } else if (t == begin_ && has_its_start()) {
    t = std::nextafter(t, end_);
  }
  return model_times_.nearest(t, direction_);
}

double Stretch::step_at(double t) const {
  const std::size_t last = node_after(t);
  const auto step = [&](std::size_t i) {
    return i == 0 ? typical_step_ : std::abs(nodes_[i].t - nodes_[i - 1].t);
  };
  return std::max(step(last), step(last - std::min<std::size_t>(last, 1)));
}

double Stretch::pace_at(double t) const {
  return ending_ && is_at_a_switch(t) ? ending_->typical_step : step_at(t);
}

double Stretch::reach_before(double t, std::size_t steps) const {
  const std::size_t last = node_after(t);
  return last > steps ? std::abs(t - nodes_[last - steps].t) : HUGE_VAL;
}

// A sliver before the end joins the step before it.
std::vector<GridPoint> Stretch::grid(std::size_t parts) const {
  std::vector<GridPoint> points = {{begin_, 0}};
  const auto step_to = [&](double end, std::size_t order) {
    const double start = points.back().t;
    for (std::size_t part = 1; part <= parts; ++part) {
      const double t =
          std::lerp(start, end, static_cast<double>(part) / static_cast<double>(parts));
      if (t != points.back().t) {
        points.push_back({t, std::min(order, points.size())});
      }
    }
  };
  // The square of the first step's share is its error. At this growth, orders above 3 are unstable.
  constexpr double growth = 1.5;
  double share = has_its_start() ? 1 : 1e-4;
  for (std::size_t i = node_after(begin_); i < nodes_.size() && points.back().t != end_; ++i) {
    const double start = points.back().t;
    const bool is_last = direction_ * (end_ - nodes_[i].t) < 0.1 * std::abs(nodes_[i].t - start);
    const double end = is_last ? end_ : nodes_[i].t;
    while (growth * share < 1) {
      const std::size_t low_order = share < 0.01 ? 2 : 3;
      step_to(std::lerp(start, end, share), share < 0.1 ? low_order : nodes_[i].order);
      share *= growth;
    }
    step_to(end, nodes_[i].order);
  }
  return points;
}

void Trajectory::begin(const method::DenseOutput& solution) {
  const method::Grid& grid = solution.grid();
  std::vector<double> y(solution.last_value().size());
  std::vector<double> yp(y.size());
  if (!grid.has_stepped()) {
    solution.interpolate(grid.t, y, yp);
    begin(grid.t, y, yp, grid.direction());
    return;
  }
  Stretch& stretch = stretches_.emplace_back();
  stretch.begin_ = grid.t;
  stretch.direction_ = grid.direction();
  for (std::size_t back = solution.degree(); back > 0; --back) {
    solution.interpolate(solution.node(back), y, yp);
    add_node(solution.node(back), solution.degree() - back, y);
  }
  add_node(grid.t, solution.degree(), solution.last_value());
}

void Trajectory::begin(double t, std::span<const double> y, std::span<const double> yp,
                       double direction) {
  Stretch& stretch = stretches_.emplace_back();
  stretch.begin_ = t;
  stretch.direction_ = direction;
  const std::span<const double> slope = yp.first(largest_.size());
  stretch.initial_slope_.assign(slope.begin(), slope.end());
  vectors_ += 2;  // The second stands for the stretch's own fields.
  add_node(t, 0, y);
}

void Trajectory::add_instant(const State& state, double step, const ModelTimes& times,
                             std::vector<double> acceleration) {
  begin(state.t, state.y, state.yp, std::copysign(1, step));
  vectors_ += acceleration.empty() ? 0U : 1U;
  stretches_.back().acceleration_ = std::move(acceleration);
  stretches_.back().typical_step_ = std::abs(step);
  limit_the_model_time(times);
}

// A step that is shorter than the spacing of doubles does not end at the time that the grid shows.
void Trajectory::add_step(const method::DenseOutput& solution) {
  const method::Grid& grid = solution.grid();
  add_node(grid.t, grid.remainder == 0 ? solution.degree() : 1, solution.last_value());
}

void Trajectory::add_node(double t, std::size_t order, std::span<const double> y) {
  Stretch& stretch = stretches_.back();
  if (stretch.nodes_.empty() || stretch.nodes_.back().t != t) {
    stretch.nodes_.push_back({t, order});
    ++vectors_;
  }
  const std::span<const double> values = y.first(largest_.size());
  stretch.nodes_.back().y.assign(values.begin(), values.end());
  stretch.end_ = t;
  for (std::size_t j = 0; j < values.size(); ++j) {
    largest_[j] = std::max(largest_[j], std::abs(values[j]));
  }
}

void Trajectory::end_at(double t, Ending ending) {
  stretches_.back().end_ = t;
  vectors_ += ending.slope.empty() ? 0U : 1U;
  stretches_.back().ending_ = std::move(ending);
}

void Trajectory::clear() {
  stretches_ = std::vector<Stretch>();
  vectors_ = 0;
}

// A growing std::vector briefly needs room for three times its nodes.
std::size_t Trajectory::bytes_per_step() const {
  constexpr std::size_t of_the_allocator = 16;
  return sizeof(double) * largest_.size() + 3 * sizeof(Stretch::Node) + of_the_allocator;
}

}  // namespace smoothdae::adjoint
