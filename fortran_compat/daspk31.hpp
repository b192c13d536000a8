// DDASPK with the argument lists of DASPK 3.0 and 3.1.
#pragma once

#include "smoothdae/detail/export.h"

namespace smoothdae::daspk31 {

using Res = void(const double* t, double* y, double* yprime, const double* cj, double* delta,
                 int* ires, double* rpar, int* ipar, double* senpar);
using Jac = void(const double* t, double* y, double* yprime, double* pd, const double* cj,
                 double* rpar, int* ipar, double* senpar, const int* ijac);
/// JAC for INFO(5) = 2 and 3. The arguments that start with H are handles of sparse vectors, and
/// those with G are matrices whose first index is the direction.
using SparseJac = void(const double* t, double* y, int* hy, double* yprime, int* hyp,
                       const double* cj, double* delta, int* hdelta, int* ires, double* rpar,
                       int* ipar, double* senpar);
using SeededJac = void(const int* width, const double* t, double* y, double* gy, double* yprime,
                       double* gyp, const double* cj, double* delta, double* gdelta, int* ires,
                       double* rpar, int* ipar, double* senpar);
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
using SeededProduct = void(const double* t, double* y, double* gy, double* yprime, double* gyp,
                           const double* cj, double* delta, double* gdelta, int* ires, double* rpar,
                           int* ipar, double* senpar);
using StoredProduct = void(const int* n, double* wp, int* iwp, const double* v, double* av);

/// G_RES for INFO(20) = 3, 4 and 5.
using MatrixGRes = void(const int* np, const double* t, double* y, double* gy, double* yprime,
                        double* gyp, const double* cj, double* delta, double* gdelta, int* ires,
                        double* rpar, int* ipar, double* senpar, double* gp);
using VectorGRes = void(const double* t, double* y, double* gy, double* yprime, double* gyp,
                        const double* cj, double* delta, double* gdelta, int* ires, double* rpar,
                        int* ipar, double* senpar, double* gp);
using SparseGRes = void(const double* t, double* y, int* hy, double* yprime, int* hyp,
                        const double* cj, double* delta, int* hdelta, int* ires, double* rpar,
                        int* ipar, double* senpar, int* hp);

/// T_RES without sensitivities, and with them.
using TRes = void(const double* t, const double* gt, double* y, double* gy, double* yprime,
                  const double* cj, double* delta, double* gdelta, int* ires, double* rpar,
                  int* ipar, double* senpar);

using SensitivityTRes = void(const double* t, const double* gt, double* y, double* ty, double* s,
                             double* ts, double* yprime, double* sp, const double* cj,
                             double* delta, double* tdelta, double* sdelta, double* tsdelta,
                             int* ires, double* rpar, int* ipar, double* senpar, double* gp);

/// QRES for INFO(20) = 0 and 1, for 3, and for 4.
using QRes = void(const double* t, double* y, double* yprime, double* q, int* ires, double* rpar,
                  int* ipar, double* senpar);
using MatrixQRes = void(const int* np, const double* t, double* y, double* gy, double* yprime,
                        double* gyp, double* q, double* gq, int* ires, double* rpar, int* ipar,
                        double* senpar, double* gp);
using VectorQRes = void(const double* t, double* y, double* gy, double* yprime, double* gyp,
                        double* q, double* gq, int* ires, double* rpar, int* ipar, double* senpar,
                        double* gp);

/// The user's routines and SENPAR, as DDASPK is given them.
struct Addresses {
  Res* res;
  void* jac;
  void* psol;
  double* senpar;
  void* g_res;
  void* k_res;
  void* t_res;
};

/// The scalars of one call of a routine. They are copies, since it may write to any argument.
struct Scalars {
  double t;
  double cj;
  int ires = 0;
};

/// Callers pass 18 to 23 arguments. Those from SENPAR on may be absent or wild, so each is used
/// only when INFO calls for it, and their places on the stack are never written.
extern "C" SMOOTHDAE_EXPORT void ddaspk_(Res* res, const int* neq, double* t, double* y,
                                         double* yprime, const double* tout, int* info,
                                         double* rtol, double* atol, int* idid, double* rwork,
                                         const int* lrw, int* iwork, const int* liw, double* rpar,
                                         int* ipar, void* jac, void* psol, double* senpar,
                                         void* g_res, void* k_res, void* t_res);

/// Between calls of DDASPK, with its arrays: INFO(24) derived quantities and their sensitivities.
extern "C" SMOOTHDAE_EXPORT void dsensd_(void* qres, const int* neq, double* t, double* y,
                                         double* yprime, double* qsen, int* info, double* rwork,
                                         int* iwork, int* ires, double* rpar, int* ipar,
                                         double* senpar);

}  // namespace smoothdae::daspk31
