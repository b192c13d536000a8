#include "daspk2_family.hpp"

namespace smoothdae::daspk2 {

void ddaskr_(Res* res, const int* neq, double* t, double* y, double* yprime, const double* tout,
             int* info, double* rtol, double* atol, int* idid, double* rwork, const int* lrw,
             int* iwork, const int* liw, double* rpar, int* ipar, void* jac, Psol* psol, Rt* rt,
             const int* nrt, int* jroot) {
  drive({daskr_dialect, *neq, *t, y, yprime, *tout, info, rtol, atol, *idid, rwork, *lrw, iwork,
         *liw, rpar, ipar, *nrt, jroot},
        res, jac, psol, rt);
}

}  // namespace smoothdae::daspk2
