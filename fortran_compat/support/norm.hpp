// The root mean square behind DDANRM and DDWNRM.
#pragma once

#include <algorithm>
#include <cmath>

namespace smoothdae::support {

/// Of term(0) to term(count - 1).
template <class Term>
double root_mean_square(int count, Term term) {
  double largest = 0;
  for (int i = 0; i < count; ++i) {
    const double size = std::abs(term(i));
    if (std::isnan(size)) {
      return size;
    }
    largest = std::max(largest, size);
  }
  if (largest == 0 || std::isinf(largest)) {
    return largest;
  }
  // Relative to the largest term, no square overflows, and none that matters underflows.
  double sum = 0;
  for (int i = 0; i < count; ++i) {
    const double share = term(i) / largest;
    sum += share * share;
  }
  return largest * std::sqrt(sum / count);
}

}  // namespace smoothdae::support
