#include "support/norm.hpp"
#include "support/support.h"

double ddanrm_(const int* neq, const double* v, const double* wt, double* /*rpar*/, int* /*ipar*/) {
  return smoothdae::support::root_mean_square(*neq, [=](int i) { return v[i] / wt[i]; });
}
