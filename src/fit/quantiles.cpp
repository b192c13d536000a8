#include "fit/quantiles.hpp"

#include <cmath>
#include <numbers>

namespace smoothdae::fitting {
namespace {

// The argument between 0 and `end` at which a rising function has that value.
double inverse_of(const auto& function, double value, double end) {
  double start = 0;
  for (int halvings = 0; halvings < 60; ++halvings) {
    const double middle = (start + end) / 2;
    (function(middle) < value ? start : end) = middle;
  }
  return end;
}

// The probability of |t| < sqrt(degrees) tan(angle): Abramowitz and Stegun, 26.7.3 and 26.7.4.
double student_probability(double angle, std::size_t degrees) {
  const bool is_odd = degrees % 2 == 1;
  const double cosine = std::cos(angle);
  double term = is_odd ? cosine : 1;
  double sum = 0;
  for (std::size_t k = is_odd ? 3 : 2; k <= degrees; k += 2) {
    sum += term;
    term *= cosine * cosine * static_cast<double>(k - 1) / static_cast<double>(k);
  }
  return is_odd ? 2 / std::numbers::pi * (angle + std::sin(angle) * sum) : std::sin(angle) * sum;
}

}  // namespace

double normal_quantile(double probability) {
  return inverse_of([](double q) { return std::erf(q / std::numbers::sqrt2); }, probability, 10);
}

// With many degrees of freedom the sum is long, and two terms of 26.7.5 are as good.
double student_quantile(double probability, std::size_t degrees) {
  const auto n = static_cast<double>(degrees);
  if (degrees > 1000) {
    const double z = normal_quantile(probability);
    return z * (1 + (z * z + 1) / (4 * n) + ((5 * z * z + 16) * z * z + 3) / (96 * n * n));
  }
  const auto of_angle = [=](double angle) { return student_probability(angle, degrees); };
  return degrees == 0
             ? HUGE_VAL
             : std::sqrt(n) * std::tan(inverse_of(of_angle, probability, std::numbers::pi / 2));
}

// The cube root of chi-squared over its degrees is nearly normal (Wilson and Hilferty).
double excess_of_chi_squared(double value, std::size_t degrees) {
  const double variance = 2 / (9 * static_cast<double>(degrees));
  return (std::cbrt(value / static_cast<double>(degrees)) - 1 + variance) / std::sqrt(variance);
}

}  // namespace smoothdae::fitting
