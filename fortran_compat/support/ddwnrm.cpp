#include "support/norm.hpp"
#include "support/support.h"

double ddwnrm_(const int* neq, const double* v, const double* rwt, double* /*rpar*/,
               int* /*ipar*/) {
  return smoothdae::support::root_mean_square(*neq, [=](int i) { return v[i] * rwt[i]; });
}
