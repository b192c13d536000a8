#include "support/linpack/elimination.hpp"
#include "support/support.h"

void dgbfa_(double* abd, const int* lda, const int* n, const int* ml, const int* mu, int* ipvt,
            int* info) {
  using namespace smoothdae::support;
  *info = factor(abd, Layout::band(*lda, *n, *ml, *mu), ipvt);
}
