// The sign of a determinant, from the permutations and the pivots of its factors.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

namespace smoothdae::linear {

/// A cycle of length m is m - 1 exchanges. `seen` is scratch.
template <class Index>
bool is_odd(std::span<const Index> permutation, std::span<char> seen) {
  std::ranges::fill(seen.first(permutation.size()), 0);
  bool odd = false;
  for (std::size_t first = 0; first < permutation.size(); ++first) {
    if (seen[first] != 0) {
      continue;
    }
    for (auto i = static_cast<std::size_t>(permutation[first]); i != first;
         i = static_cast<std::size_t>(permutation[i])) {
      seen[i] = 1;
      odd = !odd;
    }
  }
  return odd;
}

/// Whether an odd number of those entries, `stride` apart, are negative.
inline bool has_a_negative_product(const double* entries, std::size_t count, std::size_t stride) {
  bool negative = false;
  for (std::size_t i = 0; i < count; ++i) {
    negative = negative != (entries[i * stride] < 0);
  }
  return negative;
}

}  // namespace smoothdae::linear
