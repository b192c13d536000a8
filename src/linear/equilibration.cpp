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

template <class SizeOfColumn>
void find_largest_terms(const MatrixView& a, SizeOfColumn size_of, std::span<double> largest) {
  std::ranges::fill(largest, 0.0);
  for (std::size_t j = 0; j < a.size(); ++j) {
    const double size = size_of(j);
    a.for_each_in_column(j, [=](std::size_t i, double entry) {
      largest[i] = std::max(largest[i], std::abs(entry * size));
    });
  }
}

// Calls visit(i, j, the binary exponent) for each entry that is not zero.
template <class Visit>
void for_each_exponent(const MatrixView& a, Visit visit) {
  for (std::size_t j = 0; j < a.size(); ++j) {
    a.for_each_in_column(j, [&](std::size_t i, double entry) {
      if (entry != 0) {
        visit(i, j, std::logb(entry));
      }
    });
  }
}

template <class SizeOfColumn>
void scale_rows(const MatrixView& a, SizeOfColumn size_of, std::span<double> scales) {
  find_largest_terms(a, size_of, scales);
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
  const auto size_of = [indices, sizes = std::array{1.0, cj, cj * cj}](std::size_t j) {
    return sizes[static_cast<std::size_t>(indices[j] - 1)];
  };
  vectorised([=] { scale_rows(a, size_of, scales); });
}

bool has_uneven_rows(const MatrixView& a, double usual, std::span<double> scratch) {
  find_largest_terms(
      a, [](std::size_t /*j*/) { return 1.0; }, scratch);
  const auto [smallest, largest] = std::ranges::minmax(scratch);
  return largest > 1e10 * usual * smallest;
}

// Rows and columns take turns to bring their mean exponent to zero.
void balance_rows(const MatrixView& a, std::span<double> scales, std::span<double> scratch) {
  constexpr int sweeps = 12;
  const std::span<double> of_rows = scales;
  const std::span<double> of_columns = scratch.first(a.size());
  const std::span<double> counts = scratch.subspan(a.size(), a.size());
  std::ranges::fill(of_columns, 0.0);
  for (int turn = 0; turn < 2 * sweeps; ++turn) {
    const bool rows = turn % 2 == 0;
    const std::span<double> means = rows ? of_rows : of_columns;
    std::ranges::fill(means, 0.0);
    std::ranges::fill(counts, 0.0);
    for_each_exponent(a, [&](std::size_t i, std::size_t j, double exponent) {
      const std::size_t k = rows ? i : j;
      means[k] += (exponent - (rows ? of_columns[j] : of_rows[i]) - means[k]) / ++counts[k];
    });
  }
  scale_rows(
      a, [=](std::size_t j) { return std::ldexp(1.0, -static_cast<int>(of_columns[j])); }, scales);
}

}  // namespace smoothdae::linear
