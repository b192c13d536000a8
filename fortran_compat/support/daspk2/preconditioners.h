// The stock preconditioners' routines that call the user's code, as DASPK 2.0 and DASKR have them.
#pragma once

#include "smoothdae/detail/export.h"

extern "C" {

using StockRes = void(const double* t, double* y, double* yprime, const double* cj, double* delta,
                      int* ires, double* rpar, int* ipar);
using StockRblock = void(const double* t, const int* jx, const int* jy, double* uxy, double* rxy);

SMOOTHDAE_EXPORT void dbanja_(StockRes* res, int* ires, const int* neq, const double* t, double* y,
                              double* yprime, double* rewt, double* savr, double* wk,
                              const double* h, const double* cj, double* wp, int* iwp, int* ier,
                              double* rpar, int* ipar);
SMOOTHDAE_EXPORT void djacilu_(StockRes* res, int* ires, const int* neq, const double* t, double* y,
                               double* yprime, double* rewt, double* savr, double* wk,
                               const double* h, const double* cj, double* wp, int* iwp, int* ier,
                               double* rpar, int* ipar);
SMOOTHDAE_EXPORT void drbdja_(const double* t, double* u, const double* r0, StockRblock* rblock,
                              double* r1, const double* rewt, const double* cj, double* bd,
                              int* ipbd, int* ier);
SMOOTHDAE_EXPORT void drbgja_(const double* t, double* u, const double* r0, StockRblock* rblock,
                              double* r1, const double* rewt, const double* cj, double* bd,
                              int* ipbd, int* ier);
}
