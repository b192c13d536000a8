#include "linear/vectors.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace smoothdae::linear {
namespace {

double mean_square(std::span<const double> v, std::span<const double> inverse_weights,
                   double scale) {
  double sum = 0;
  for (std::size_t i = 0; i < v.size(); ++i) {
    const double term = v[i] * inverse_weights[i] * scale;
    sum += term * term;
  }
  return sum / static_cast<double>(v.size());
}

double root_mean_square(std::span<const double> v, std::span<const double> inverse_weights) {
  const double square = mean_square(v, inverse_weights, 1);
  if (!std::isinf(square)) {
    return std::sqrt(square);
  }
  // The squares overflow beyond 1e154, where the norm itself need not.
  constexpr double scale = 0x1p-600;
  return std::sqrt(mean_square(v, inverse_weights, scale)) / scale;
}

}  // namespace

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void add_multiple(std::span<double> y, double factor, std::span<const double> x) {
  for (std::size_t i = 0; i < x.size(); ++i) {
    y[i] += factor * x[i];
  }
}

void scale(std::span<double> v, double factor) {
  for (double& entry : v) {
    entry *= factor;
  }
}

bool all_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

bool are_usable_weights(std::span<const double> weights) {
  return std::ranges::all_of(weights, [](double w) { return w > 0 && std::isnormal(w); });
}

double WeightedNorm::operator()(std::span<const double> v) const {
  if (custom_ != nullptr) {
    return all_finite(v) ? custom_->norm(v, weights_) : std::numeric_limits<double>::quiet_NaN();
  }
  double largest = 0;
  for (std::size_t first = 0; first < v.size(); first += block_size_) {
    const double block = root_mean_square(v.subspan(first, block_size_),
                                          inverse_weights_.subspan(first, block_size_));
    if (std::isnan(block)) {
      return block;
    }
    largest = std::max(largest, block);
  }
  return largest;
}

}  // namespace smoothdae::linear
