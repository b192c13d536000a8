#include "bdf/suspects.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>

namespace smoothdae::bdf {
namespace {

constexpr std::size_t most_suspects = 5;
// Of the largest. Less than that is not worth naming.
constexpr double least_size = 0.1;

}  // namespace

std::vector<Suspect> largest_entries(std::span<const double> sizes, std::size_t stride) {
  const auto size = [=](std::size_t i) {
    return std::isfinite(sizes[i]) ? std::abs(sizes[i]) : std::numeric_limits<double>::max();
  };
  std::vector<std::size_t> order(sizes.size());
  std::iota(order.begin(), order.end(), 0);
  const auto few = static_cast<std::ptrdiff_t>(std::min(order.size(), most_suspects));
  std::ranges::partial_sort(order, order.begin() + few, [&](std::size_t a, std::size_t b) {
    return size(a) > size(b) || (size(a) == size(b) && a < b);
  });
  std::vector<Suspect> suspects;
  if (order.empty() || size(order[0]) == 0) {
    return suspects;
  }
  const auto square = [&](std::size_t i) { return std::pow(size(i) / size(order[0]), 2); };
  const double total = std::transform_reduce(order.begin(), order.end(), 0.0, std::plus(), square);
  for (const std::size_t i : std::span(order.begin(), order.begin() + few)) {
    if (size(i) >= least_size * size(order[0])) {
      const auto direction = i < stride ? std::nullopt : std::optional(i / stride - 1);
      suspects.push_back({i % stride, square(i) / total, direction});
    }
  }
  return suspects;
}

std::vector<Suspect> largest_entries(std::span<const double> v,
                                     std::span<const double> inverse_weights, std::size_t stride) {
  std::vector<double> sizes(v.size());
  std::ranges::transform(v, inverse_weights, sizes.begin(), std::multiplies());
  return largest_entries(sizes, stride);
}

std::vector<Suspect> largest_errors(const StepScratch& scratch, Tested tested) {
  const linear::Blocks& blocks = scratch.blocks;
  std::vector<double> sizes(tested.sensitivities ? blocks.size() : blocks.stride());
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const bool counts = tested.quadratures || i % blocks.stride() < blocks.state;
    sizes[i] = counts ? scratch.correction[i] * scratch.tested_weights()[i] : 0;
  }
  return largest_entries(sizes, blocks.stride());
}

std::vector<Suspect> largest_updates(const StepScratch& scratch) {
  return largest_entries(std::span(scratch.update).first(scratch.blocks.state),
                         scratch.inverse_weights, scratch.blocks.stride());
}

}  // namespace smoothdae::bdf
