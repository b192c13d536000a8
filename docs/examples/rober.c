/* Robertson's reaction, as two rate equations and a conservation law. */
#include <smoothdae/smoothdae.h>
#include <stdio.h>

static int rober(double t, const double* y, const double* yp, const double* p, double* r, void* u) {
  r[0] = yp[0] + 0.04 * y[0] - 1e4 * y[1] * y[2];
  r[1] = yp[1] - 0.04 * y[0] + 1e4 * y[1] * y[2] + 3e7 * y[1] * y[1];
  r[2] = y[0] + y[1] + y[2] - 1;
  return 0;
}

int main(void) {
  const double end = 1e11;
  double y[3] = {1, 0, 0};
  smoothdae_solver* solver = smoothdae_create(3, rober, NULL);
  smoothdae_set_tolerances(solver, 1e-8, 1e-14);
  smoothdae_start(solver, 0, y, (const double[]){-0.04, 0.04, 0});
  const smoothdae_status status = smoothdae_solve(solver, 1, &end, y, NULL);
  printf("%g %g %g %s\n", y[0], y[1], y[2], smoothdae_message(solver));
  smoothdae_destroy(solver);
  return status != SMOOTHDAE_OK;
}
