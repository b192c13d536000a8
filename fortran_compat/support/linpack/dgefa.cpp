#include "support/linpack/elimination.hpp"
#include "support/support.h"

void dgefa_(double* a, const int* lda, const int* n, int* ipvt, int* info) {
  using namespace smoothdae::support;
  *info = factor(a, Layout::dense(*lda, *n), ipvt);
}
