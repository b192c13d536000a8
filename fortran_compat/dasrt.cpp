#include "dassl_family.hpp"

namespace smoothdae::dassl {

void ddasrt_(Res* res, const int* neq, double* t, double* y, double* yprime, const double* tout,
             int* info, double* rtol, double* atol, int* idid, double* rwork, const int* lrw,
             int* iwork, const int* liw, double* rpar, int* ipar, Jac* jac, G* g, const int* ng,
             int* jroot) {
  drive({dasrt_dialect, *neq, *t, y, yprime, *tout, info, rtol, atol, *idid, rwork, *lrw, iwork,
         *liw, rpar, ipar, *ng, jroot},
        res, jac, g);
}

}  // namespace smoothdae::dassl
