#include "linear/equilibration.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "linear/lanes.hpp"

namespace smoothdae::linear {
namespace {

void scale_rows(const MatrixView& a, std::span<const int> indices, double cj,
                std::span<double> scales) {
  const std::array sizes = {1.0, cj, cj * cj};
  std::ranges::fill(scales, 0.0);
  for (std::size_t j = 0; j < a.size(); ++j) {
    const double size = sizes[static_cast<std::size_t>(indices[j] - 1)];
    a.for_each_in_column(j, [=](std::size_t i, double entry) {
      scales[i] = std::max(scales[i], std::abs(entry * size));
    });
  }
  for (double& scale : scales) {
    scale = scale_for(scale);
  }
  for (std::size_t j = 0; j < a.size(); ++j) {
    a.for_each_in_column(j, [=](std::size_t i, double& entry) { entry *= scales[i]; });
  }
}

}  // namespace

double scale_for(double largest) {
  constexpr std::uint64_t exponent_bits = 0x7ff0000000000000;
  const auto power = std::bit_cast<double>(std::bit_cast<std::uint64_t>(largest) & exponent_bits);
  return std::isnormal(largest) ? 1 / power : 1;
}

void equilibrate_rows(const MatrixView& a, std::span<const int> indices, double cj,
                      std::span<double> scales) {
  vectorised([=] { scale_rows(a, indices, cj, scales); });
}

}  // namespace smoothdae::linear
