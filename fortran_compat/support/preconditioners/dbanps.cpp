#include "support/preconditioners.h"
#include "support/preconditioners/banded.hpp"

void dbanps_(const int* neq, const double* /*t*/, double* /*y*/, double* /*yprime*/,
             double* /*savr*/, double* /*wk*/, const double* /*cj*/, double* /*wght*/, double* wp,
             int* iwp, double* b, const double* /*eplin*/, int* /*ier*/, double* /*rpar*/,
             int* ipar) {
  smoothdae::support::solve_banded(*neq, ipar, wp, iwp, b);
}
