/* Behaves as RMG-Java does: far more parameters than species, one for each reaction and each
 * initial amount, and a continuation from saved arrays in another process.
 *
 *   kinetics save FILE    solves to t = 0.4, writes the arrays to FILE as text, and goes on to t =
 * 1 kinetics load FILE    reads them and goes on to t = 1
 *
 * Both print every array at the end. The two outputs must be equal. Reaction r turns the first
 * species into the second or the third, in turn, at the rate (r + 1) / 100.
 */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "saved_arrays.h"

enum { NY = 3, REACTIONS = 20, NP = REACTIONS + NY, NEQ = NY * (NP + 1), INFO_LENGTH = 30 };
enum { LRW = 51 + 9 * NEQ + NY * NY, LIW = 41 + 2 * NY };

/* T, Y, YPRIME and RWORK; INFO and IWORK. */
static double reals[1 + 2 * NEQ + LRW];
static int integers[INFO_LENGTH + LIW];
static double* const y = reals + 1;
static double* const yp = reals + 1 + NEQ;

typedef void res_fn(const double* t, const double* c, const double* cp, const double* cj,
                    double* delta, const int* ires);
typedef void jac_fn(const double* t, const double* c, const double* cp, double* pd,
                    const double* cj);

void ddaspk_(res_fn* res, const int* neq, double* t, double* c, double* cp, const double* tout,
             int* info, double* rtol, double* atol, int* idid, double* rwork, const int* lrw,
             int* iwork, const int* liw, void* rpar, void* ipar, jac_fn* jac, void* psol,
             int* senpar, void* g_res);

static double rate(int r) {
  return (r + 1) / 100.0;
}

static void res(const double* t, const double* c, const double* cp, const double* cj, double* delta,
                const int* ires) {
  for (int k = *ires; k <= (*ires == 0 ? 0 : NP); ++k) {
    memcpy(delta + k * NY, cp + k * NY, NY * sizeof *cp);
    for (int r = 0; r < REACTIONS; ++r) {
      const double flow = rate(r) * c[k * NY] + (k == r + 1 ? c[0] : 0);
      delta[k * NY] += flow;
      delta[k * NY + 1 + r % 2] -= flow;
    }
  }
}

static void jac(const double* t, const double* c, const double* cp, double* pd, const double* cj) {
  pd[0] = pd[NY + 1] = pd[2 * NY + 2] = *cj;
  for (int r = 0; r < REACTIONS; ++r) {
    pd[0] += rate(r);
    pd[1 + r % 2] -= rate(r);
  }
}

static void start(void) {
  const double zeros[NEQ] = {0};
  y[0] = 1;
  for (int i = 0; i < NY; ++i) {
    y[(REACTIONS + 1 + i) * NY + i] = 1;
  }
  for (int ires = 0; ires < 2; ++ires) {
    res(reals, y, zeros, zeros, yp, &ires);
  }
  for (int i = 0; i < NEQ; ++i) {
    yp[i] = -yp[i];
  }
  integers[4] = 1;
  integers[18] = NP;
  integers[19] = 2;
  integers[24] = 1;
}

static int solve_to(double tout) {
  const int neq = NEQ;
  const int lrw = LRW;
  const int liw = LIW;
  double tol = 1e-8;
  int idid = 0;
  int senpar = 0;
  ddaspk_(res, &neq, reals, y, yp, &tout, integers, &tol, &tol, &idid, yp + NEQ, &lrw,
          integers + INFO_LENGTH, &liw, NULL, NULL, jac, NULL, &senpar, NULL);
  return idid == 3;
}

/* The rates add up to 2.1, and those that lead to the second species to 1. */
static int is_right(void) {
  const double left = exp(-2.1);
  const double gone = (1 - left) / 2.1;
  int ok = fabs(y[1] - gone) < 1e-6 && fabs(y[(REACTIONS + 1) * NY] - left) < 1e-6;
  for (int r = 0; r < REACTIONS; ++r) {
    const double of_the_second = (r % 2 == 0 ? gone : 0) + (left - gone) / 2.1;
    ok = ok && fabs(y[(r + 1) * NY] + left) < 1e-6;
    ok = ok && fabs(y[(r + 1) * NY + 1] - of_the_second) < 1e-6;
  }
  return ok;
}

int main(int argc, char** argv) {
  const struct Arrays arrays = {reals, sizeof reals / sizeof *reals, integers,
                                sizeof integers / sizeof *integers};
  const int saving = argc == 3 && strcmp(argv[1], "save") == 0;
  FILE* file = argc == 3 ? fopen(argv[2], saving ? "w" : "r") : NULL;
  if (file == NULL) {
    return 2;
  }
  if (saving) {
    start();
  }
  const int ok = saving ? solve_to(0.4) && write_arrays(arrays, file) : read_arrays(arrays, file);
  fclose(file);
  return ok && solve_to(1) && write_arrays(arrays, stdout) && is_right() ? 0 : 1;
}
