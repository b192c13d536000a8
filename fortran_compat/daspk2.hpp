// DDASPK with the argument lists of DASPK 2.0, and DDASKR, which adds roots to it.
#pragma once

#include "smoothdae/detail/export.h"

namespace smoothdae::daspk2 {

using Res = void(const double* t, double* y, double* yprime, const double* cj, double* delta,
                 int* ires, double* rpar, int* ipar);
using Jac = void(const double* t, double* y, double* yprime, double* pd, const double* cj,
                 double* rpar, int* ipar);
using KrylovJac = void(Res* res, int* ires, const int* neq, const double* t, double* y,
                       double* yprime, double* rewt, double* savr, double* wk, const double* h,
                       const double* cj, double* wp, int* iwp, int* ier, double* rpar, int* ipar);
using Psol = void(const int* neq, const double* t, double* y, double* yprime, double* savr,
                  double* wk, const double* cj, double* wght, double* wp, int* iwp, double* b,
                  const double* eplin, int* ier, double* rpar, int* ipar);
using Rt = void(const int* neq, const double* t, double* y, double* yprime, const int* nrt,
                double* rval, double* rpar, int* ipar);

/// JAC is a Jac or a KrylovJac. It, PSOL and RT are touched only when the options call for them.
extern "C" SMOOTHDAE_EXPORT void ddaspk_(Res* res, const int* neq, double* t, double* y,
                                         double* yprime, const double* tout, int* info,
                                         double* rtol, double* atol, int* idid, double* rwork,
                                         const int* lrw, int* iwork, const int* liw, double* rpar,
                                         int* ipar, void* jac, Psol* psol);

extern "C" SMOOTHDAE_EXPORT void ddaskr_(Res* res, const int* neq, double* t, double* y,
                                         double* yprime, const double* tout, int* info,
                                         double* rtol, double* atol, int* idid, double* rwork,
                                         const int* lrw, int* iwork, const int* liw, double* rpar,
                                         int* ipar, void* jac, Psol* psol, Rt* rt, const int* nrt,
                                         int* jroot);

}  // namespace smoothdae::daspk2
