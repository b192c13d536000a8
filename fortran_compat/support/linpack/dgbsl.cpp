#include "support/linpack/elimination.hpp"
#include "support/support.h"

void dgbsl_(const double* abd, const int* lda, const int* n, const int* ml, const int* mu,
            const int* ipvt, double* b, const int* job) {
  using namespace smoothdae::support;
  solve(abd, Layout::band(*lda, *n, *ml, *mu), ipvt, b, *job);
}
