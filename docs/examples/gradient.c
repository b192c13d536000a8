/* The gradient of the integral of y, where y' = -p y from y(0) = 1. */
#include <stdio.h>

#include "smoothdae/smoothdae.h"

static int residual(double t, const double* y, const double* yp, const double* p, double* r,
                    void* data) {
  r[0] = yp[0] + p[0] * y[0];
  return 0;
}

static int integrand(double t, const double* y, const double* yp, const double* p, double* f,
                     void* data) {
  f[0] = y[0];
  return 0;
}

int main(void) {
  const double p = 1, y0 = 1, yp0 = -1;
  smoothdae_solver* solver = smoothdae_create(1, residual, NULL);
  smoothdae_set_parameters(solver, 1, &p);
  smoothdae_start(solver, 0, &y0, &yp0);

  double by_p, by_y0;
  const smoothdae_objective objective = {.integrand = {.count = 1, .values = integrand}};
  const smoothdae_gradients gradients = {.parameters = &by_p, .y0 = &by_y0};
  if (smoothdae_gradient(solver, 1, 1, &objective, &gradients) == SMOOTHDAE_OK) {
    printf("dG/dp = %.4f, dG/dy0 = %.4f\n", by_p, by_y0);
  }
  smoothdae_destroy(solver);
  return 0;
}
