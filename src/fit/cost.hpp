// What the residuals cost: their squares, or a robust loss at the level of their noise.
#pragma once

#include <span>

#include "fit/runs.hpp"

namespace smoothdae::fitting {

class Cost {
 public:
  /// A robust loss takes its threshold from the residuals at that point.
  Cost(const Runs& runs, const Point& point);

  /// The weighted residual, as fitted less measured.
  [[nodiscard]] double residual(const Point& point, std::size_t row) const {
    return rows_[row].factor * (point.fitted[row] - rows_[row].value);
  }
  /// The factor of that row in the least-squares problem whose gradient is that of the cost.
  [[nodiscard]] double factor(const Point& point, std::size_t row) const;

  [[nodiscard]] Cost as_squares() const {
    Cost plain = *this;
    plain.threshold_ = HUGE_VAL;
    plain.loss_ = Loss::squares;
    return plain;
  }

  [[nodiscard]] double at(const Point& point) const;
  /// How far the integration's errors may have moved it.
  [[nodiscard]] double uncertainty(const Point& point) const;
  /// The variance of the noise for the covariance, as the residuals show it.
  [[nodiscard]] double variance(const Point& point, std::size_t rank) const;
  /// The measurements that count for less than a quarter under a robust loss.
  [[nodiscard]] std::size_t outliers(const Point& point) const;

 private:
  // For a loss rho(r), these are rho' / 2r and rho'' / 2.
  [[nodiscard]] double weight(double r) const;
  [[nodiscard]] double curvature(double r) const;

  std::span<const Row> rows_;
  Loss loss_;
  double threshold_ = HUGE_VAL;
};

}  // namespace smoothdae::fitting
