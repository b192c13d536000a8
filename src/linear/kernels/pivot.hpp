// The search for a pivot, and the test of it, which all the kernels share.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>

namespace smoothdae::linear {

/// The factors hold reciprocals of the pivots, so that a solve does not divide. That of a subnormal
/// number could overflow, and such a pivot has lost digits anyway. It counts as zero, as does NaN.
inline bool is_usable_pivot(double pivot) {
  return std::abs(pivot) >= std::numeric_limits<double>::min();
}

/// Returns the index of the first entry of largest magnitude, as IDAMAX does, but it is inlined,
/// and the index is below `count` even with NaN.
inline std::size_t index_of_largest(const double* entries, std::size_t count) {
  std::size_t index = 0;
  double largest = std::abs(entries[0]);
  for (std::size_t i = 1; i < count; ++i) {
    if (std::abs(entries[i]) > largest) [[unlikely]] {
      largest = std::abs(entries[i]);
      index = i;
    }
  }
  return index;
}

}  // namespace smoothdae::linear
