#include "harness/measures.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>

namespace smoothdae::testset {
namespace {

constexpr std::size_t difference_order = 6;

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void remove_projection(std::vector<double>& values, const std::vector<double>& direction) {
  const double share = dot(values, direction) / dot(direction, direction);
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] -= share * direction[i];
  }
}

}  // namespace

std::optional<Line> fit_line(std::span<const Point> points) {
  if (std::ranges::all_of(points, [&](Point point) { return point.x == points.front().x; })) {
    return std::nullopt;
  }
  Point centre;
  for (const Point& point : points) {
    centre.x += point.x / static_cast<double>(points.size());
    centre.y += point.y / static_cast<double>(points.size());
  }
  double xx = 0;
  double xy = 0;
  for (const Point& point : points) {
    xx += (point.x - centre.x) * (point.x - centre.x);
    xy += (point.x - centre.x) * (point.y - centre.y);
  }
  const double slope = xy / xx;
  return Line{.intercept = centre.y - slope * centre.x, .slope = slope};
}

std::optional<Trend> fit_trend(std::span<const Point> points) {
  const std::optional<Line> line = fit_line(points);
  if (!line || points.size() < 3) {
    return std::nullopt;
  }
  // The distances sum to zero, so zero lies between their extremes.
  Trend trend{*line};
  for (const Point& point : points) {
    const double distance = point.y - line->at(point.x);
    trend.lowest = std::min(trend.lowest, distance);
    trend.highest = std::max(trend.highest, distance);
  }
  return trend;
}

std::optional<double> mean(std::span<const double> values) {
  if (values.empty()) {
    return std::nullopt;
  }
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

std::optional<double> median(std::span<const double> values) {
  if (values.empty()) {
    return std::nullopt;
  }
  std::vector<double> sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  return std::midpoint(sorted[(sorted.size() - 1) / 2], sorted[sorted.size() / 2]);
}

std::optional<double> geometric_mean(std::span<const double> values) {
  std::vector<double> logarithms;
  for (const double value : values) {
    logarithms.push_back(std::log(value));
  }
  const std::optional<double> logarithm = mean(logarithms);
  return logarithm ? std::optional(std::exp(*logarithm)) : std::nullopt;
}

std::optional<double> sixth_difference_noise(std::span<const double> samples) {
  if (samples.size() <= difference_order) {
    return std::nullopt;
  }
  std::vector<double> differences(samples.begin(), samples.end());
  for (std::size_t order = 0; order < difference_order; ++order) {
    std::adjacent_difference(differences.begin(), differences.end(), differences.begin());
    differences.erase(differences.begin());
  }
  return std::sqrt(dot(differences, differences) / static_cast<double>(differences.size()));
}

// Projects out polynomials that are orthogonal on the samples. Each is x times the one before,
// made orthogonal to all before it, which avoids the ill-conditioned normal equations.
std::vector<double> without_trend(std::span<const double> samples) {
  std::vector<double> rest(samples.begin(), samples.end());
  std::vector<std::vector<double>> basis;
  std::vector<double> polynomial(samples.size(), 1.0);
  while (basis.size() < std::min(difference_order, samples.size())) {
    for (const std::vector<double>& lower : basis) {
      remove_projection(polynomial, lower);
    }
    remove_projection(rest, polynomial);
    basis.push_back(polynomial);
    for (std::size_t i = 0; i < polynomial.size(); ++i) {
      polynomial[i] *= static_cast<double>(i) - static_cast<double>(samples.size() - 1) / 2;
    }
  }
  return rest;
}

}  // namespace smoothdae::testset
