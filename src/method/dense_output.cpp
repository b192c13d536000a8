#include "method/dense_output.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"

namespace smoothdae::method {

// Newton's form: the factor of phi[i] is the product over j < i of (t - t[n-j]) / psi[j].
void DenseOutput::interpolate(double t, std::span<double> y, std::span<double> yp) const {
  const auto degree = static_cast<std::size_t>(std::max(grid_.order, 1));
  Coefficients values{1};
  Coefficients slopes{};
  // If the remainder exceeds the last step, t[n] lies before that step, so use the step's end.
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

void DenseOutput::second_derivative(double t, std::span<double> ypp) const {
  std::ranges::fill(ypp, 0.0);
  // The polynomial of an Euler step is a line. But phi[2] is its correction, which is the step
  // times the change of the slope.
  if (degree() == 1 && has_room_for(2)) {
    add_multiple(ypp, 1 / grid_.psi[0] / grid_.psi[0], difference(2).first(ypp.size()));
  }
  double value = 1;
  double slope = 0;
  double curvature = 0;
  for (std::size_t i = 1; i <= degree(); ++i) {
    const double distance = t - node(i - 1);
    curvature = (curvature * distance + 2 * slope) / grid_.psi[i - 1];
    slope = (slope * distance + value) / grid_.psi[i - 1];
    value *= distance / grid_.psi[i - 1];
    add_multiple(ypp, curvature, difference(i).first(ypp.size()));
  }
}

bool DenseOutput::covers(double t) const {
  const double back = grid_.direction() * (grid_.t - t);
  const double step = std::abs(grid_.psi[0]);
  return grid_.has_stepped() && back >= 0 &&
         back <= step + 2 * round_off * (std::abs(grid_.t) + step);
}

// The smallest terms come first, which keeps their digits. phi[0] has the value 1 and no slope.
void DenseOutput::combine(const Coefficients& values, const Coefficients& slopes,
                          std::size_t degree, std::span<double> y, std::span<double> yp) const {
  with_constant(degree, [&](auto top) {
    for_each_place(size_, [&, values, slopes](auto at) {
      auto value = values[top] * at(difference(top));
      auto slope = slopes[top] * at(difference(top));
      for (std::size_t i = top - 1; i > 0; --i) {
        value += values[i] * at(difference(i));
        slope += slopes[i] * at(difference(i));
      }
      at.store(y, value + at(difference(0)));
      at.store(yp, slope);
    });
  });
}

}  // namespace smoothdae::method
