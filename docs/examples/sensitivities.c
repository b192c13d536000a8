/* y' = -p y from y0: how y(1) and the integral of y depend on p and y0. */
#include <smoothdae/smoothdae.h>
#include <stdio.h>

static int decay(double t, const double* y, const double* p, double* f, void* u) {
  f[0] = -p[0] * y[0];
  return 0;
}

static int decay_derivative(double t, const double* y, const double* p, const double* dy,
                            const double* dp, double* df, void* u) {
  df[0] = -p[0] * dy[0] - dp[0] * y[0];
  return 0;
}

static int amount(double t, const double* y, const double* yp, const double* p, double* f,
                  void* u) {
  f[0] = y[0];
  return 0;
}

int main(void) {
  const double p = 1;
  const double y0 = 1;
  const double end = 1;
  double dy[2] = {0};
  double dq[2] = {0};
  smoothdae_solver* solver = smoothdae_create_explicit(1, decay, NULL);
  smoothdae_set_parameters(solver, 1, &p);
  smoothdae_set_sensitivities(solver, 1, NULL, 1, NULL); /* To p[0], and to y0[0]. */
  smoothdae_set_explicit_derivative(solver, decay_derivative);
  smoothdae_set_quadratures(solver, 1, amount, NULL);
  smoothdae_start(solver, 0, &y0, NULL);
  const smoothdae_state wanted = {.dy = dy, .dquadratures = dq};
  const smoothdae_status status = smoothdae_solve_all(solver, 1, &end, &wanted, NULL);
  printf("dy/dp = %.4f, dy/dy0 = %.4f, dq/dp = %.4f, dq/dy0 = %.4f\n", dy[0], dy[1], dq[0], dq[1]);
  smoothdae_destroy(solver);
  return status != SMOOTHDAE_OK;
}
