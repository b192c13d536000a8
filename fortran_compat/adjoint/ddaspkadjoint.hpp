// The adjoint driver of DASPK 3.1, and the two routines that serve its Krylov method.
#pragma once

#include "daspk31.hpp"
#include "smoothdae/detail/export.h"

namespace smoothdae::daspk31 {

/// The products of the row vector ADDELTA with dF/dy, dF/dy' and dF/dp.
using ResAdy = void(const double* t, double* y, double* ady, double* yprime, const double* cj,
                    double* delta, double* addelta, int* ires, double* rpar, int* ipar,
                    double* senpar);
using ResAdyp = void(const double* t, double* y, double* yprime, double* adyp, const double* cj,
                     double* delta, double* addelta, int* ires, double* rpar, int* ipar,
                     double* senpar);
using ResAdp = void(const double* t, double* y, double* yprime, const double* cj, double* delta,
                    double* addelta, int* ires, double* rpar, int* ipar, double* senpar,
                    double* adp);
/// ADRES as the whole residual of the adjoint. YF holds the forward y and y'.
using AdjointRes = void(const double* t, double* ady, double* adyp, const double* cj, double* delta,
                        int* ires, double* rpar, int* ipar, double* senpar, double* yf);

/// QRES from INFO(20) = 3 on.
using SeededObjectives = void(const int* width, const double* t, double* y, double* gy,
                              double* yprime, double* q, double* gq, int* ires, double* rpar,
                              int* ipar, double* senpar, double* gp);
using AdInit = void(const double* t, const int* neqad, const int* nq, double* y, double* yprime,
                    double* ady, double* adyp, double* qsen, double* rpar, int* ipar,
                    double* senpar);
using KrylovAdjac = void(void* adres, int* ires, const int* n, const double* t, double* ady,
                         double* adyp, double* rewt, double* savr, double* wk, const double* h,
                         const double* cj, double* wp, int* iwp, int* ier, double* rpar, int* ipar,
                         double* senpar, double* adi, int* isenfo, double* senwrk, int* isenwk,
                         ResAdy* res_ady, ResAdp* res_adp, const int* icopt, int* id);

extern "C" {

/// Callers pass 35 to 41 arguments, and anything in the place of those that their options do not
/// call for. NBUF and the three G_ routines, of which G_RES_ADP would come last, are never used.
SMOOTHDAE_EXPORT void ddaspkadjoint_(Res* res, const int* neq, double* t, double* y, double* yprime,
                                     const double* tout, const double* tfinal, int* info,
                                     double* rtol, double* atol, int* idid, double* rwork,
                                     const int* lrw, int* iwork, const int* liw, double* rpar,
                                     int* ipar, void* jac, void* psol, double* senpar, void* adres,
                                     const int* nq, void* qres, double* qsen, const int* infob,
                                     double* rtolb, double* atolb, const int* nbuf, void* adjac,
                                     const int* ieopt, ResAdp* res_adp, ResAdy* res_ady,
                                     const int* neqad, double* ady, double* adyp, void* g_res_ady,
                                     void* g_res_adyp, AdInit* adinit, void* k_res, void* t_res);

/// The residual of one block of the adjoint, for an ADJAC that hands on what it was given.
SMOOTHDAE_EXPORT void ddresad_(const double* t, double* ady, double* adyp, const double* cj,
                               double* delta, int* ires, double* rpar, int* ipar, double* senpar,
                               void* adres, const int* nb, const int* isenfo, double* senwrk,
                               const int* isenwk, ResAdy* res_ady, ResAdp* res_adp, double* adi);

/// DJACILU for the backward run.
SMOOTHDAE_EXPORT void ad_djacilu_(void* adres, int* ires, const int* n, const double* t,
                                  double* ady, double* adyp, double* rewt, double* savr, double* wk,
                                  const double* h, const double* cj, double* wp, int* iwp, int* ier,
                                  double* rpar, int* ipar, double* senpar, double* adi, int* isenfo,
                                  double* senwrk, int* isenwk, ResAdy* res_ady, ResAdp* res_adp);
}

}  // namespace smoothdae::daspk31
