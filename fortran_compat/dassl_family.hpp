// DDASSL, and DDASRT, which adds roots to it.
#pragma once

#include "call.hpp"
#include "dialect.hpp"
#include "smoothdae/detail/export.h"

namespace smoothdae::dassl {

using Res = void(const double* t, double* y, double* yprime, double* delta, int* ires, double* rpar,
                 int* ipar);
using Jac = void(const double* t, double* y, double* yprime, double* pd, const double* cj,
                 double* rpar, int* ipar);
using G = void(const int* neq, const double* t, double* y, const int* ng, double* gout,
               double* rpar, int* ipar);

extern "C" SMOOTHDAE_EXPORT void ddassl_(Res* res, const int* neq, double* t, double* y,
                                         double* yprime, const double* tout, int* info,
                                         double* rtol, double* atol, int* idid, double* rwork,
                                         const int* lrw, int* iwork, const int* liw, double* rpar,
                                         int* ipar, Jac* jac);

extern "C" SMOOTHDAE_EXPORT void ddasrt_(Res* res, const int* neq, double* t, double* y,
                                         double* yprime, const double* tout, int* info,
                                         double* rtol, double* atol, int* idid, double* rwork,
                                         const int* lrw, int* iwork, const int* liw, double* rpar,
                                         int* ipar, Jac* jac, G* g, const int* ng, int* jroot);

extern const legacy::Dialect dassl_dialect;
extern const legacy::Dialect dasrt_dialect;

void drive(const legacy::Call& given, Res* res, Jac* jac, G* g);

}  // namespace smoothdae::dassl
