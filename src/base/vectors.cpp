#include "base/vectors.hpp"

#include <algorithm>

namespace smoothdae::inline base {
namespace {

double mean_square(std::span<const double> v, std::span<const double> inverse_weights, double scale,
                   RankGroup ranks) {
  const double squares = sum(v.size(), [=](auto at) {
    const auto term = at(v) * at(inverse_weights) * scale;
    return term * term;
  });
  return ranks.sum(squares) / static_cast<double>(ranks.total(v.size()));
}

double root_mean_square(std::span<const double> v, std::span<const double> inverse_weights,
                        RankGroup ranks) {
  const double square = mean_square(v, inverse_weights, 1, ranks);
  if (!std::isinf(square)) {
    return std::sqrt(square);
  }
  // The squares overflow beyond 1e154, where the norm itself need not.
  constexpr double scale = 0x1p-600;
  return std::sqrt(mean_square(v, inverse_weights, scale, ranks)) / scale;
}

}  // namespace

double dot(std::span<const double> a, std::span<const double> b) {
  return vectorised([=] { return sum(a.size(), [=](auto at) { return at(a) * at(b); }); });
}

void add_multiple(std::span<double> y, double factor, std::span<const double> x) {
  vectorised(
      [=] { for_each_place(x.size(), [=](auto at) { at.store(y, at(y) + factor * at(x)); }); });
}

void scale(std::span<double> v, double factor) {
  vectorised([=] { for_each_place(v.size(), [=](auto at) { at.store(v, factor * at(v)); }); });
}

void copy(std::span<const double> from, std::span<double> to) {
  for_each_place(from.size(), [=](auto at) { at.store(to, at(from)); });
}

double largest_magnitude(std::span<const double> v) {
  double largest = 0;
  for (const double entry : v) {
    largest = std::max(largest, std::abs(entry));
  }
  return largest;
}

// 0 x is zero for a finite x, and NaN for any other.
bool all_finite(std::span<const double> values) {
  const auto check = [=] {
    return sum(values.size(), [=](auto at) { return at(values) * 0.0; }) == 0;
  };
  constexpr std::size_t worth_a_call = 128;
  return values.size() < worth_a_call ? check() : vectorised(check);
}

bool are_usable_weights(std::span<const double> weights) {
  using Limits = std::numeric_limits<double>;
  const auto usable = [=](auto at) {
    return at(weights) >= Limits::min() && at(weights) <= Limits::max();
  };
  return count_where(weights.size(), usable) == weights.size();
}

double WeightedNorm::operator()(std::span<const double> v) const {
  if (v.size() != size_) {
    return carefully(v);
  }
  const double squares = ranks_.sum(sum(size_, [&](auto at) { return square(at, at(v)); }));
  return std::isinf(squares) ? carefully(v) : std::sqrt(squares * share_);
}

double WeightedNorm::carefully(std::span<const double> v) const {
  if (custom_ != nullptr) {
    return all_finite(v) ? custom_->norm(v, weights_) : std::numeric_limits<double>::quiet_NaN();
  }
  return root_mean_square(v, weights_, ranks_);
}

double largest_norm(const Blocks& blocks, Parts parts, std::span<const double> v,
                    std::span<const double> inverse_weights, RankGroup ranks) {
  const auto entries_from = [=](std::size_t first) {
    return [part = v.subspan(first)](auto at) { return std::array{at(part)}; };
  };
  const auto plain = vectorised(
      [&] { return largest_norms<1>(blocks, parts, entries_from, inverse_weights, ranks); });
  if (plain) {
    return plain->front();
  }
  double largest = 0;
  for (std::size_t k = parts.first; k < parts.end && !std::isnan(largest); ++k) {
    largest = std::max(
        root_mean_square(blocks.part(v, parts.part, k), blocks.part(inverse_weights, parts.part, k),
                         holders_of(parts.part, ranks)),
        largest);
  }
  return largest;
}

}  // namespace smoothdae::inline base
