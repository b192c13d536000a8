#include "dassl_family.hpp"

namespace smoothdae::dassl {

void ddassl_(Res* res, const int* neq, double* t, double* y, double* yprime, const double* tout,
             int* info, double* rtol, double* atol, int* idid, double* rwork, const int* lrw,
             int* iwork, const int* liw, double* rpar, int* ipar, Jac* jac) {
  drive({dassl_dialect, *neq, *t, y, yprime, *tout, info, rtol, atol, *idid, rwork, *lrw, iwork,
         *liw, rpar, ipar},
        res, jac, nullptr);
}

}  // namespace smoothdae::dassl
