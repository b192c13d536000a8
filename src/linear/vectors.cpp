#include "linear/vectors.hpp"

#include <algorithm>
#include <cmath>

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

bool all_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

bool are_usable_weights(std::span<const double> weights) {
  return std::ranges::all_of(weights, [](double w) { return w > 0 && std::isnormal(w); });
}

double WeightedNorm::operator()(std::span<const double> v) const {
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
