// DDASPK with the argument lists of DASPK 3.0 and 3.1.
#pragma once

#include "smoothdae/export.h"

namespace smoothdae::daspk31 {

using Res = void(const double* t, double* y, double* yprime, const double* cj, double* delta,
                 int* ires, double* rpar, int* ipar, double* senpar);
using Jac = void(const double* t, double* y, double* yprime, double* pd, const double* cj,
                 double* rpar, int* ipar, double* senpar, const int* ijac);

/// Callers pass 18 to 23 arguments. SENPAR may be absent or wild, so it is only handed on, and its
/// place on the stack is never written. The four after it serve options that are not built.
extern "C" SMOOTHDAE_EXPORT void ddaspk_(Res* res, const int* neq, double* t, double* y,
                                         double* yprime, const double* tout, int* info,
                                         double* rtol, double* atol, int* idid, double* rwork,
                                         const int* lrw, int* iwork, const int* liw, double* rpar,
                                         int* ipar, Jac* jac, void* psol, double* senpar);

}  // namespace smoothdae::daspk31
