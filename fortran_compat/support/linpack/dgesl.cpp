#include "support/linpack/elimination.hpp"
#include "support/support.h"

void dgesl_(const double* a, const int* lda, const int* n, const int* ipvt, double* b,
            const int* job) {
  using namespace smoothdae::support;
  solve(a, Layout::dense(*lda, *n), ipvt, b, *job);
}
