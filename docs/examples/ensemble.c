/* y' = -p y for four values of p, on all processors. */
#include <smoothdae/smoothdae.h>
#include <stdio.h>

static int decay(double t, const double* y, const double* yp, const double* p, double* r, void* u) {
  r[0] = yp[0] + p[0] * y[0];
  return 0;
}

int main(void) {
  const double rates[4] = {1, 2, 3, 4};
  const double slopes[4] = {-1, -2, -3, -4};
  const double y0 = 1;
  const double end = 1;
  double y[4] = {0};
  smoothdae_solver* solver = smoothdae_create(1, decay, NULL);
  smoothdae_set_parameters(solver, 1, rates);
  smoothdae_start(solver, 0, &y0, slopes);
  const smoothdae_ensemble ensemble = {.members = 4, .parameters = rates, .yp0 = slopes};
  const smoothdae_status status = smoothdae_solve_ensemble(solver, &ensemble, 1, &end, y, NULL);
  for (int i = 0; i < 4; ++i) {
    printf("p = %g: y(1) = %g\n", rates[i], y[i]);
  }
  smoothdae_destroy(solver);
  return status != SMOOTHDAE_OK;
}
