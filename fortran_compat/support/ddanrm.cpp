#include <algorithm>
#include <cmath>

#include "support/support.h"

double ddanrm_(const int* neq, const double* v, const double* wt, double* /*rpar*/, int* /*ipar*/) {
  double largest = 0;
  for (int i = 0; i < *neq; ++i) {
    const double term = std::abs(v[i] / wt[i]);
    if (std::isnan(term)) {
      return term;
    }
    largest = std::max(largest, term);
  }
  if (largest == 0 || std::isinf(largest)) {
    return largest;
  }
  // Relative to the largest term, no square overflows, and none that matters underflows.
  double sum = 0;
  for (int i = 0; i < *neq; ++i) {
    const double term = v[i] / wt[i] / largest;
    sum += term * term;
  }
  return largest * std::sqrt(sum / *neq);
}
