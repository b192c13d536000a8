#include "support/daspk2/preconditioners.h"
#include "support/preconditioners/banded.hpp"

void dbanja_(StockRes* res, int* ires, const int* neq, const double* t, double* y, double* yprime,
             double* rewt, double* savr, double* wk, const double* h, const double* cj, double* wp,
             int* iwp, int* ier, double* rpar, int* ipar) {
  using namespace smoothdae::support;
  const auto residual = [=](double* delta) {
    int flag = 0;
    res(t, y, yprime, cj, delta, &flag, rpar, ipar);
    return flag;
  };
  const JacCall call{residual, *neq, y, yprime, rewt, savr, wk, *h, *cj};
  const JacOutcome outcome = prepare_banded(call, ipar, wp, iwp);
  *ier = outcome.ier;
  *ires = outcome.ires;
}
