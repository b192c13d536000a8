#include "bdf/history.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::bdf {

void History::start(double t, std::span<const double> y, std::span<const double> yp,
                    double direction) {
  grid_ = {.t = t, .origin = t};
  grid_.psi.fill(direction);
  std::ranges::copy(y, phi(0).begin());
  set_slope(yp);
}

void History::set_slope(std::span<const double> yp) {
  const double direction = grid_.direction();
  std::ranges::transform(yp, phi(1).begin(), [=](double slope) { return direction * slope; });
}

void History::predict(const Formula& formula, std::span<double> y, std::span<double> yp) const {
  Formula::Coefficients slopes{};
  for (std::size_t i = 1; i <= formula.order; ++i) {
    slopes[i] = formula.gamma[i] * formula.beta[i];
  }
  combine(formula.beta, slopes, formula.order, y, yp);
}

// The correction is the new phi[k+1], and phi[i] <- phi[i+1] + beta[i] phi[i] from there down.
void History::advance(const Formula& formula, std::span<const double> correction) {
  const std::size_t k = formula.order;
  if (has_room_for(k + 1)) {
    std::ranges::copy(correction, phi(k + 1).begin());
  }
  std::span<const double> above = correction;
  for (std::size_t i = k + 1; i-- > 0;) {
    const std::span<double> current = phi(i);
    const double beta = formula.beta[i];
    for (std::size_t j = 0; j < size_; ++j) {
      current[j] = above[j] + beta * current[j];
    }
    above = current;
  }
  grid_.t = formula.end.t;
  grid_.remainder = formula.end.remainder;
  grid_.order = static_cast<int>(k);
  std::copy_n(formula.psi.begin(), grid_.psi.size(), grid_.psi.begin());
}

// Newton's form: the factor of phi[i] is the product over j < i of (t - t[n-j]) / psi[j].
void History::interpolate(double t, std::span<double> y, std::span<double> yp) const {
  const auto degree = static_cast<std::size_t>(std::max(grid_.order, 1));
  Formula::Coefficients values{1};
  Formula::Coefficients slopes{};
  // If t[n] itself lies before the last step, the step's end is the nearest that we know of it.
  const bool reaches_back = std::abs(grid_.remainder) <= std::abs(grid_.psi[0]);
  const double from_the_end = (t - grid_.t) - (reaches_back ? grid_.remainder : 0);
  double distance = from_the_end;
  for (std::size_t i = 1; i <= degree; ++i) {
    const double psi = grid_.psi[i - 1];
    values[i] = values[i - 1] * (distance / psi);
    slopes[i] = slopes[i - 1] * (distance / psi) + values[i - 1] / psi;
    distance = from_the_end + psi;
  }
  combine(values, slopes, degree, y, yp);
}

bool History::reaches_beyond(int order) const {
  return grid_.order >= order && has_room_for(static_cast<std::size_t>(order) + 1);
}

// The smallest terms come first, which keeps their digits.
void History::combine(const Formula::Coefficients& values, const Formula::Coefficients& slopes,
                      std::size_t degree, std::span<double> y, std::span<double> yp) const {
  std::ranges::fill(y, 0.0);
  std::ranges::fill(yp, 0.0);
  for (std::size_t i = degree + 1; i-- > 0;) {
    const std::span<const double> term = phi(i);
    const double value = values[i];
    const double slope = slopes[i];
    for (std::size_t j = 0; j < size_; ++j) {
      y[j] += value * term[j];
      yp[j] += slope * term[j];
    }
  }
}

}  // namespace smoothdae::bdf
