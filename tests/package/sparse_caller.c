/* Solves y' = -y with a Jacobian from a sparse run-time, and prints y(1) or the solver's complaint.
 * Like code that ADIFOR has generated, it calls EHRPT. */
#include <stdio.h>

#include "../fortran_compat/sparse_run_time/vectors.h"

typedef void res_fn(const double* t, const double* y, const double* yp, const double* cj,
                    double* delta);
typedef void jac_fn(const double* t, const double* y, int* hy, const double* yp, int* hyp,
                    const double* cj, double* delta, int* hdelta);

void ddaspk_(res_fn* res, const int* neq, double* t, double* y, double* yp, const double* tout,
             int* info, double* rtol, double* atol, int* idid, double* rwork, const int* lrw,
             int* iwork, const int* liw, void* rpar, void* ipar, jac_fn* jac, void* psol);
void ehrpt_(void);

static void res(const double* t, const double* y, const double* yp, const double* cj,
                double* delta) {
  *delta = *yp + *y;
}

static void jac(const double* t, const double* y, int* hy, const double* yp, int* hyp,
                const double* cj, double* delta, int* hdelta) {
  const double one = 1;
  spzero_(hdelta);
  spaxpy_(&one, hy, hdelta);
  spaxpy_(&one, hyp, hdelta);
}

static void solve(int jacobian) {
  enum { LRW = 60, LIW = 45 };
  const int neq = 1;
  const int lrw = LRW;
  const int liw = LIW;
  const double tout = 1;
  double t = 0;
  double y = 1;
  double yp = -1;
  double tol = 1e-8;
  double rwork[LRW] = {0};
  int iwork[LIW] = {0};
  int info[30] = {[4] = jacobian};
  int idid = 0;
  ddaspk_(res, &neq, &t, &y, &yp, &tout, info, &tol, &tol, &idid, rwork, &lrw, iwork, &liw, NULL,
          NULL, jac, NULL);
  printf("INFO(5) = %d: IDID = %d, y = %.5f\n", jacobian, idid, y);
}

int main(void) {
  solve(0);
  solve(2);
  ehrpt_();
  return 0;
}
