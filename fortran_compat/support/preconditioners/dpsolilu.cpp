#include "support/preconditioners.h"
#include "support/preconditioners/incomplete_lu.hpp"

void dpsolilu_(const int* neq, const double* /*t*/, double* /*y*/, double* /*yprime*/,
               double* /*savr*/, double* wk, const double* /*cj*/, double* wght, double* wp,
               int* iwp, double* b, const double* /*eplin*/, int* ier, double* rpar, int* ipar) {
  smoothdae::support::solve_incomplete_lu(*neq, rpar, ipar, wp, iwp, wght, wk, b);
  *ier = 0;
}
