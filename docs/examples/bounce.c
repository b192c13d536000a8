/* A ball that keeps the share p of its speed: how the time of each bounce depends on that. */
#include <smoothdae/smoothdae.h>
#include <stdio.h>

static int fall(double t, const double* y, const double* p, double* f, void* u) {
  f[0] = y[1];
  f[1] = -9.81;
  return 0;
}

static int height(double t, const double* y, const double* yp, const double* p, double* g,
                  void* u) {
  g[0] = y[0];
  return 0;
}

static int rebound(double t, const double* y, const double* yp, const double* p, double* after,
                   void* u) {
  after[0] = y[0];
  after[1] = -p[0] * y[1];
  return 0;
}

int main(void) {
  const double p = 0.8;
  const int falling = -1;
  double t = 0;
  double dt = 0;
  smoothdae_solver* solver = smoothdae_create_explicit(2, fall, NULL);
  smoothdae_set_parameters(solver, 1, &p);
  smoothdae_set_sensitivities(solver, 1, NULL, 0, NULL);
  smoothdae_set_events(solver, 1, height, &falling);
  smoothdae_set_jump(solver, 0, rebound, NULL);
  smoothdae_status status = smoothdae_start(solver, 0, (const double[]){1, 0}, NULL);
  while (status >= 0 && (status = smoothdae_advance_to(solver, 2)) == SMOOTHDAE_EVENT) {
    smoothdae_get_all(solver, &(const smoothdae_state){.t = &t, .dt = &dt});
    printf("bounce at t = %.4f, dt/dp = %.4f\n", t, dt);
  }
  smoothdae_destroy(solver);
  return status != SMOOTHDAE_OK;
}
