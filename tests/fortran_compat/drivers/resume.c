/* Continues van der Pol's oscillator in another process.
 *
 *   resume save FILE    solves to t = 0.9, writes the arrays to FILE as text, and goes on to t = 2
 *   resume load FILE    reads them and goes on to t = 2
 *
 * Both print every array at the end. The two outputs must be equal.
 */
#include <stdio.h>
#include <string.h>

#include "saved_arrays.h"

enum { NEQ = 2, LRW = 50 + 9 * NEQ + NEQ * NEQ, LIW = 40 + NEQ, INFO_LENGTH = 30 };

/* T, Y, YPRIME and RWORK; INFO and IWORK. */
static double reals[1 + 2 * NEQ + LRW] = {0, 2, 0, 0, -2e6};
static int integers[INFO_LENGTH + LIW];

typedef void res_fn(const double* t, const double* y, const double* yp, const double* cj,
                    double* delta);

void ddaspk_(res_fn* res, const int* neq, double* t, double* y, double* yp, const double* tout,
             int* info, double* rtol, double* atol, int* idid, double* rwork, const int* lrw,
             int* iwork, const int* liw, void* rpar, void* ipar, void* jac, void* psol);

static void res(const double* t, const double* y, const double* yp, const double* cj,
                double* delta) {
  delta[0] = yp[0] - y[1];
  delta[1] = yp[1] - ((1 - y[0] * y[0]) * y[1] - y[0]) * 1e6;
}

static int solve_to(double tout) {
  const int neq = NEQ;
  const int lrw = LRW;
  const int liw = LIW;
  double tol = 1e-7;
  int idid = 0;
  integers[2] = 1; /* One step a call. */
  do {
    ddaspk_(res, &neq, reals, reals + 1, reals + 1 + NEQ, &tout, integers, &tol, &tol, &idid,
            reals + 1 + NEQ + NEQ, &lrw, integers + INFO_LENGTH, &liw, NULL, NULL, NULL, NULL);
  } while (idid == 1);
  return idid == 3;
}

int main(int argc, char** argv) {
  const struct Arrays arrays = {reals, sizeof reals / sizeof *reals, integers,
                                sizeof integers / sizeof *integers};
  const int saving = argc == 3 && strcmp(argv[1], "save") == 0;
  FILE* file = argc == 3 ? fopen(argv[2], saving ? "w" : "r") : NULL;
  if (file == NULL) {
    return 2;
  }
  int ok = saving ? solve_to(0.9) && write_arrays(arrays, file) : read_arrays(arrays, file);
  fclose(file);
  ok = ok && solve_to(2) && write_arrays(arrays, stdout);
  /* The Bari test set's reference is 1.7061677. */
  return ok && reals[1] > 1.70615 && reals[1] < 1.70619 ? 0 : 1;
}
