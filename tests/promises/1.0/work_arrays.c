/* Continues legacy work arrays that release 1.0 has left at t = 0.5.
 *
 *   work_arrays load|save FILE
 *
 * The equations are y0' = -y0 and y1 = y0^2. One of DASPK2, DASPK31, DASKR, DASSL and DASRT is
 * defined. Under 3.1 the sensitivity to the initial y0 comes along, and a root lies at y0 = 0.5.
 */
#include <string.h>

#include "expect.h"

#ifdef DASPK31
enum { NEQ = 4 };
#else
enum { NEQ = 2 };
#endif
enum { LRW = 150, LIW = 50, INFO_LENGTH = 30 };

/* T, Y, YPRIME and RWORK; INFO and IWORK. */
static double reals[1 + 2 * NEQ + LRW];
static int integers[INFO_LENGTH + LIW];
static double* const y = reals + 1;
static double* const yp = reals + 1 + NEQ;
static int* const iwork = integers + INFO_LENGTH;

#if defined(DASSL) || defined(DASRT)
#define CJ
#else
#define CJ const double *cj,
#endif
typedef void res_fn(const double* t, const double* u, const double* up, CJ double* delta);
static void res(const double* t, const double* u, const double* up, CJ double* delta) {
  delta[0] = up[0] + u[0];
  delta[1] = u[1] - u[0] * u[0];
}

#define COMMON_PARAMETERS                                                                      \
  res_fn*, const int*, double*, double*, double*, const double*, int*, double*, double*, int*, \
      double*, const int*, int*, const int*, void*, void*, void*
#define COMMON                                                                                    \
  res, &neq, reals, y, yp, &tout, integers, &tol, &tol, &idid, yp + NEQ, &lrw, iwork, &liw, NULL, \
      NULL, NULL

#if defined(DASPK2)
void ddaspk_(COMMON_PARAMETERS, void* psol);
#define CALL ddaspk_(COMMON, NULL)
#elif defined(DASPK31)
void ddaspk_(COMMON_PARAMETERS, void* psol, double* senpar, void* g_res);
#define CALL ddaspk_(COMMON, NULL, NULL, NULL)
#elif defined(DASSL)
void ddassl_(COMMON_PARAMETERS);
#define CALL ddassl_(COMMON)
#else
static const int root_count = 1;
static int jroot;
#ifdef DASKR
#define ROOT 5
#define YP const double *up,
#else
#define ROOT 4
#define YP
#endif
typedef void root_fn(const int* neq, const double* t, const double* u, YP const int* ng, double* g);
static void half(const int* neq, const double* t, const double* u, YP const int* ng, double* g) {
  g[0] = u[0] - 0.5;
}
void ddaskr_(COMMON_PARAMETERS, void* psol, root_fn*, const int*, int*);
void ddasrt_(COMMON_PARAMETERS, root_fn*, const int*, int*);
#ifdef DASKR
#define CALL ddaskr_(COMMON, NULL, half, &root_count, &jroot)
#else
#define CALL ddasrt_(COMMON, half, &root_count, &jroot)
#endif
#endif

static int solve_to(double tout) {
  const int neq = NEQ;
  const int lrw = LRW;
  const int liw = LIW;
  double tol = 1e-9;
  int idid = 0;
  CALL;
  return idid;
}

static void start_and_save(FILE* file) {
  y[0] = y[1] = 1;
  yp[0] = -1;
  yp[1] = -2;
#ifdef DASPK31
  integers[18] = 1; /* INFO(19) */
  y[2] = 1;
  y[3] = 2;
  yp[2] = -1;
  yp[3] = -4;
#endif
  EXPECT(solve_to(0.5) == 3);
  for (size_t i = 0; i < sizeof reals / sizeof *reals; ++i) {
    fprintf(file, "%.17g\n", reals[i]);
  }
  for (size_t i = 0; i < sizeof integers / sizeof *integers; ++i) {
    fprintf(file, "%d\n", integers[i]);
  }
}

static void load(FILE* file) {
  for (size_t i = 0; i < sizeof reals / sizeof *reals; ++i) {
    EXPECT(fscanf(file, "%lf", &reals[i]) == 1);
  }
  for (size_t i = 0; i < sizeof integers / sizeof *integers; ++i) {
    EXPECT(fscanf(file, "%d", &integers[i]) == 1);
  }
}

int main(int argc, char** argv) {
  const int saving = argc == 3 && strcmp(argv[1], "save") == 0;
  FILE* file = argc == 3 ? fopen(argv[2], saving ? "w" : "r") : NULL;
  if (file == NULL) {
    return 2;
  }
  (saving ? start_and_save : load)(file);
  fclose(file);

  const int steps = iwork[10];
  EXPECT(reals[0] == 0.5 && integers[0] == 1 && steps > 10);
#ifdef ROOT
  EXPECT(solve_to(1) == ROOT && jroot != 0);
  EXPECT_NEAR(reals[0], log(2));
#endif
  EXPECT(solve_to(1) == 3);
  EXPECT(fabs(y[0] - exp(-1)) < 1e-7);
  /* The run has gone on at its order and step. A new start would take as many steps again. */
  EXPECT(iwork[10] > steps && iwork[10] - steps < 0.7 * steps);
#ifdef DASPK31
  EXPECT_NEAR(y[2], exp(-1));
#endif
  return failures;
}
