// DDASPK with the argument lists of DASPK 3.0 and 3.1.
#pragma once

#include "smoothdae/export.h"

namespace smoothdae::daspk31 {

using Res = void(const double* t, double* y, double* yprime, const double* cj, double* delta,
                 int* ires, double* rpar, int* ipar, double* senpar);
using Jac = void(const double* t, double* y, double* yprime, double* pd, const double* cj,
                 double* rpar, int* ipar, double* senpar, const int* ijac);
using KrylovJac = void(Res* res, int* ires, const int* n, const double* t, double* y,
                       double* yprime, double* rewt, double* savr, double* wk, const double* h,
                       const double* cj, double* wp, int* iwp, int* ier, double* rpar, int* ipar,
                       double* senpar, const int* icopt, const int* id);
using KrylovPsol = void(const int* n, const double* t, double* y, double* yprime, double* savr,
                        double* wk, const double* cj, double* wght, double* wp, int* iwp, double* b,
                        const double* eplin, int* ier, double* rpar, int* ipar, double* senpar);
using DirectPsol = void(const int* n, double* wp, int* iwp, double* b, int* ier, double* rpar,
                        int* ipar);

/// K_RES for INFO(5) = 1, 2 and 3.
using Product = void(const double* t, double* y, double* yprime, const double* cj, int* ires,
                     double* rpar, int* ipar, double* senpar, const double* v, double* av);
using SeededProduct = void(const double* t, double* y, const double* gy, double* yprime,
                           double* gyp, const double* cj, double* delta, double* gdelta, int* ires,
                           double* rpar, int* ipar, double* senpar);
using StoredProduct = void(const int* n, double* wp, int* iwp, const double* v, double* av);

using TRes = void(const double* t, const double* gt, double* y, double* gy, double* yprime,
                  const double* cj, double* delta, double* gdelta, int* ires, double* rpar,
                  int* ipar, double* senpar);

/// Callers pass 18 to 23 arguments. Those from SENPAR on may be absent or wild, so each is used
/// only when INFO calls for it, and their places on the stack are never written.
extern "C" SMOOTHDAE_EXPORT void ddaspk_(Res* res, const int* neq, double* t, double* y,
                                         double* yprime, const double* tout, int* info,
                                         double* rtol, double* atol, int* idid, double* rwork,
                                         const int* lrw, int* iwork, const int* liw, double* rpar,
                                         int* ipar, void* jac, void* psol, double* senpar,
                                         void* g_res, void* k_res, TRes* t_res);

}  // namespace smoothdae::daspk31
