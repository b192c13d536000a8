#include "daspk2_family.hpp"

namespace smoothdae::daspk2 {

void ddaspk_(Res* res, const int* neq, double* t, double* y, double* yprime, const double* tout,
             int* info, double* rtol, double* atol, int* idid, double* rwork, const int* lrw,
             int* iwork, const int* liw, double* rpar, int* ipar, void* jac, Psol* psol) {
  drive({daspk_dialect, *neq, *t, y, yprime, *tout, info, rtol, atol, *idid, rwork, *lrw, iwork,
         *liw, rpar, ipar},
        res, jac, psol, nullptr);
}

}  // namespace smoothdae::daspk2
