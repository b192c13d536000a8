#include "fit/cost.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace smoothdae::fitting {

// The noise is estimated from the median of |r|, which is 0.6745 standard deviations for normal
// noise. A fit can make as many residuals vanish as it has parameters, so those are left out. The
// multiples are the usual ones, with which either loss is 95 % efficient for normal noise.
Cost::Cost(const Runs& runs, const Point& point)
    : rows_(runs.rows()), loss_(runs.statement().options.loss) {
  if (loss_ == Loss::squares) {
    return;
  }
  std::vector<double> magnitudes(rows_.size());
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    magnitudes[i] =
        std::max(std::abs(residual(point, i)), 10 * point.rtol * rows_[i].factor * point.sizes[i]);
  }
  const std::size_t middle = std::min((rows_.size() + point.values.size()) / 2, rows_.size() - 1);
  std::ranges::nth_element(magnitudes, magnitudes.begin() + static_cast<std::ptrdiff_t>(middle));
  const double least = runs.statement().knows_the_noise() ? 1 : 0;
  threshold_ =
      (loss_ == Loss::huber ? 1.345 : 2.385) * std::max(magnitudes[middle] / 0.6745, least);
}

double Cost::weight(double r) const {
  const double x = std::abs(r) / threshold_;
  return loss_ == Loss::cauchy ? 1 / (1 + x * x) : 1 / std::max(x, 1.0);
}

double Cost::curvature(double r) const {
  const double w = weight(r);
  return loss_ == Loss::cauchy ? w * (2 * w - 1) : std::floor(w);
}

double Cost::factor(const Point& point, std::size_t row) const {
  return rows_[row].factor * std::sqrt(weight(residual(point, row)));
}

double Cost::at(const Point& point) const {
  const double k = threshold_;
  double sum = 0;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const double r = std::abs(residual(point, i));
    const double huber = r <= k ? r * r : k * (2 * r - k);
    sum += loss_ == Loss::cauchy ? k * k * std::log1p(r / k * (r / k)) : huber;
  }
  return sum;
}

double Cost::uncertainty(const Point& point) const {
  double sum = 0;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const double r = std::abs(residual(point, i));
    const double error = 3 * point.rtol * rows_[i].factor * point.sizes[i];
    sum += weight(r) * error * (2 * r + error);
  }
  return sum;
}

// This is Huber's formula for an M-estimate, with his correction for small samples. For squares it
// is their sum over the degrees of freedom.
double Cost::variance(const Point& point, std::size_t rank) const {
  const auto m = static_cast<double>(rows_.size());
  const auto n = static_cast<double>(rank);
  double forces = 0;
  double mean = 0;
  double mean_square = 0;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const double r = residual(point, i);
    forces += std::pow(weight(r) * r, 2);
    mean += curvature(r) / m;
    mean_square += std::pow(curvature(r), 2) / m;
  }
  const double correction = 1 + n / m * (mean_square / (mean * mean) - 1);
  return m > n ? std::pow(correction / mean, 2) * forces / (m - n) : HUGE_VAL;
}

std::size_t Cost::outliers(const Point& point) const {
  std::size_t count = 0;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    count += weight(residual(point, i)) < 0.25 ? 1U : 0U;
  }
  return count;
}

}  // namespace smoothdae::fitting
