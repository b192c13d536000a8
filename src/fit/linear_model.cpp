#include "fit/linear_model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/vectors.hpp"

namespace smoothdae::fitting {
namespace {

using linear::DenseMatrix;

// The coordinates of the step along the singular vectors are -s g / (s^2 + damping). The
// reciprocal of its length is nearly linear in the damping, so Newton's iteration on that rises to
// the damping for the radius within a few rounds (Hebden; More 1978).
std::vector<double> damped_coordinates(ConstVector s, ConstVector g, double radius) {
  std::vector<double> z(s.size());
  double damping = 0;
  for (int round = 0; round < 50; ++round) {
    double slope = 0;
    for (std::size_t k = 0; k < z.size(); ++k) {
      const double relative = s[k] / s[0];
      const double denominator = relative * relative + damping;
      z[k] = relative > 0 ? -relative * (g[k] / s[0]) / denominator : 0;
      slope += relative > 0 ? z[k] * z[k] / denominator : 0;
    }
    const double length = std::sqrt(dot(z, z));
    if (!(length > 1.01 * radius)) {
      break;
    }
    damping += (length / radius - 1) * length * length / slope;
  }
  return z;
}

}  // namespace

LinearModel::LinearModel(const Runs& runs, const Point& point, const Cost& cost,
                         ConstVector magnitudes)
    : parameters_(runs.statement().parameters),
      point_(point),
      rates_(parameters_.size()),
      room_(parameters_.size()) {
  const std::size_t n = parameters_.size();
  const std::span<const Row> rows = runs.rows();
  std::vector<double> factors(rows.size());
  DenseMatrix whole{std::max(rows.size(), n + 1), n + 1};
  for (std::size_t i = 0; i < rows.size(); ++i) {
    factors[i] = cost.factor(point, i);
    whole(i, n) = factors[i] * (point.fitted[i] - rows[i].value);
  }
  for (std::size_t j = 0; j < n; ++j) {
    choose_the_scale(j, factors, magnitudes[j]);
    bool is_effective = false;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double change = point.slopes(i, j) * rates_[j];
      is_effective = is_effective || std::abs(change) > point.rtol * point.sizes[i];
      whole(i, j) = factors[i] * change;
    }
    if (is_effective) {
      effective_.push_back(j);
    }
  }
  r_ = linear::triangular_factor(std::move(whole));
  c_.assign(r_.column(n).begin(), r_.column(n).end());
}

void LinearModel::choose_the_scale(std::size_t j, ConstVector factors, double magnitude) {
  const double value = point_.values[j];
  const auto [lower, upper] = parameters_[j].bounds;
  double size = 0;
  double slope = 0;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    size = std::hypot(size, factors[i] * point_.sizes[i]);
    slope = std::hypot(slope, factors[i] * point_.slopes(i, j));
  }
  if (parameters_[j].logarithmic) {
    rates_[j] = std::min(value, size / slope);
    room_[j] = {std::log(std::max(lower, 0.0) / value) * (value / rates_[j]),
                std::log(upper / value) * (value / rates_[j])};
    return;
  }
  const double rate = std::min({magnitude > 0 ? magnitude : HUGE_VAL, size / slope, upper - lower});
  rates_[j] = std::isnormal(rate) ? rate : 1;
  room_[j] = {(lower - value) / rates_[j], (upper - value) / rates_[j]};
}

// Whether columns depend on each other must not turn on their lengths, so that is asked of unit
// columns. What is left of them is then decomposed in the scaled variables.
LinearModel::Decomposition LinearModel::decompose(const Indices& free) const {
  const double least = std::max(10 * point_.rtol, 1e-6);
  std::vector<double> lengths(free.size());
  DenseMatrix unit{r_.rows, free.size()};
  for (std::size_t k = 0; k < free.size(); ++k) {
    const ConstVector column = r_.column(free[k]);
    lengths[k] = std::sqrt(dot(column, column));
    add_multiple(unit.column(k), 1 / lengths[k], column);
  }
  const linear::Svd of_units = linear::svd_of(std::move(unit));
  const auto rank = static_cast<std::size_t>(
      std::ranges::count_if(of_units.values, [=](double value) { return value > least; }));
  DenseMatrix kept{r_.rows, free.size()};
  DenseMatrix dependent{free.size() - rank, free.size()};
  for (std::size_t k = 0; k < free.size(); ++k) {
    for (std::size_t l = 0; l < rank; ++l) {
      add_multiple(kept.column(k), of_units.values[l] * of_units.vt(l, k) * lengths[k],
                   of_units.u.column(l));
    }
    for (std::size_t l = rank; l < free.size(); ++l) {
      const double share = of_units.vt(l, k);
      dependent(l - rank, k) = std::abs(share) > 100 * least ? share / lengths[k] : 0;
    }
  }
  linear::Svd svd = linear::svd_of(std::move(kept));
  svd.values.resize(rank);
  return {std::move(svd), std::move(dependent)};
}

std::vector<double> LinearModel::product_with(const Step& step) const {
  std::vector<double> product(r_.rows);
  for (std::size_t j = 0; j < step.size(); ++j) {
    add_multiple(product, step[j], r_.column(j));
  }
  return product;
}

// The other entries of the step stay, and use up their part of the radius.
Step LinearModel::minimum_over(const Indices& free, Step step, double radius) const {
  for (const std::size_t j : free) {
    step[j] = 0;
  }
  const double left = std::sqrt(std::max(radius * radius - dot(step, step), 0.0));
  if (free.empty() || left == 0) {
    return step;
  }
  std::vector<double> residual = product_with(step);
  add_multiple(residual, 1, c_);
  const linear::Svd svd = decompose(free).svd;
  std::vector<double> g(svd.values.size());
  for (std::size_t l = 0; l < g.size(); ++l) {
    g[l] = dot(svd.u.column(l), residual);
  }
  const std::vector<double> z = damped_coordinates(svd.values, g, left);
  for (std::size_t k = 0; k < free.size(); ++k) {
    step[free[k]] = dot(z, svd.vt.column(k).first(z.size()));
  }
  return step;
}

// The step goes towards the minimum over the free variables until one meets its bound. That one is
// held there, and the others go on. The model falls all the way.
Step LinearModel::step(double radius) const {
  Indices free = effective_;
  std::erase_if(free, [&](std::size_t j) {
    return (dot(r_.column(j), c_) > 0 ? room_[j].lower : room_[j].upper) == 0;
  });
  Step step(parameters_.size());
  while (true) {
    const Step target = minimum_over(free, step, radius);
    double share = 1;
    std::size_t blocked = step.size();
    for (const std::size_t j : free) {
      const double own = (room_[j].nearest(target[j]) - step[j]) / (target[j] - step[j]);
      blocked = own < share ? j : blocked;
      share = own < share ? own : share;
    }
    for (const std::size_t j : free) {
      step[j] = room_[j].nearest(j == blocked ? target[j] : std::lerp(step[j], target[j], share));
    }
    if (std::erase(free, blocked) == 0) {
      return step;
    }
  }
}

double LinearModel::gain(const Step& step) const {
  const std::vector<double> change = product_with(step);
  return -2 * dot(c_, change) - dot(change, change);
}

double LinearModel::effect(const Step& step) const {
  std::vector<double> change(point_.fitted.size());
  for (std::size_t j = 0; j < step.size(); ++j) {
    add_multiple(change, step[j] * rates_[j], point_.slopes.column(j));
  }
  std::ranges::transform(change, point_.sizes, change.begin(), std::divides());
  return largest_magnitude(change);
}

std::vector<double> LinearModel::values_after(const Step& step) const {
  std::vector<double> values = point_.values;
  for (std::size_t j = 0; j < values.size(); ++j) {
    const Bounds bounds = parameters_[j].bounds;
    const double change = step[j] * rates_[j];
    const double moved =
        parameters_[j].logarithmic ? values[j] * std::exp(change / values[j]) : values[j] + change;
    const double within = step[j] == room_[j].upper ? bounds.upper : bounds.nearest(moved);
    values[j] = step[j] == room_[j].lower ? bounds.lower : within;
  }
  return values;
}

LinearModel::Spectrum LinearModel::spectrum() const {
  const std::size_t n = parameters_.size();
  Spectrum spectrum;
  for (std::size_t j = 0; j < n; ++j) {
    if (!parameters_[j].bounds.is_equality() && !std::ranges::binary_search(effective_, j)) {
      spectrum.flat.emplace_back(n).at(j) = 1;
    }
  }
  if (effective_.empty()) {
    return spectrum;
  }
  const auto [svd, dependent] = decompose(effective_);
  spectrum.slopes = svd.values;
  spectrum.directions = {n, svd.values.size()};
  const std::size_t single = spectrum.flat.size();
  spectrum.flat.resize(single + dependent.rows, Step(n));
  for (std::size_t k = 0; k < effective_.size(); ++k) {
    for (std::size_t l = 0; l < svd.values.size(); ++l) {
      spectrum.directions(effective_[k], l) = svd.vt(l, k);
    }
    for (std::size_t l = 0; l < dependent.rows; ++l) {
      spectrum.flat[single + l][effective_[k]] = dependent(l, k);
    }
  }
  return spectrum;
}

}  // namespace smoothdae::fitting
