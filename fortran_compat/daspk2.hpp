// DDASPK with the argument lists of DASPK 2.0.
#pragma once

#include "smoothdae/export.h"

namespace smoothdae::daspk2 {

using Res = void(const double* t, double* y, double* yprime, const double* cj, double* delta,
                 int* ires, double* rpar, int* ipar);
using Jac = void(const double* t, double* y, double* yprime, double* pd, const double* cj,
                 double* rpar, int* ipar);

/// JAC and PSOL are touched only when INFO calls for them.
extern "C" SMOOTHDAE_EXPORT void ddaspk_(Res* res, const int* neq, double* t, double* y,
                                         double* yprime, const double* tout, int* info,
                                         double* rtol, double* atol, int* idid, double* rwork,
                                         const int* lrw, int* iwork, const int* liw, double* rpar,
                                         int* ipar, Jac* jac, void* psol);

}  // namespace smoothdae::daspk2
