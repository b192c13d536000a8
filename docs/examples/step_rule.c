/* A step rule of one's own and a Jacobian, tried on y' = -p y. */
#include <math.h>
#include <smoothdae/smoothdae.h>
#include <stdio.h>

static int decay(double t, const double* y, const double* yp, const double* p, double* r, void* u) {
  r[0] = yp[0] + p[0] * y[0];
  return 0;
}

static int jacobian(double t, const double* y, const double* yp, const double* p, double cj,
                    smoothdae_matrix* a, void* u) {
  smoothdae_matrix_set(a, 0, 0, p[0] + cj);
  return 0;
}

/* Aims straight at the set point, but never grows the step by more than half. */
static double cautious(const smoothdae_step_report* report, double* memory, void* data) {
  if (report->attempt != SMOOTHDAE_ATTEMPT_ACCEPTED) {
    return 0.25;
  }
  return fmin(1.5, pow(report->set_point / report->error, 1.0 / (report->order + 1)));
}

int main(void) {
  const double rate = 1;
  double t = 0;
  double y = 1;
  smoothdae_solver* solver = smoothdae_create(1, decay, NULL);
  smoothdae_set_parameters(solver, 1, &rate);
  smoothdae_set_jacobian(solver, jacobian);
  smoothdae_set_step_rule(solver, cautious, NULL);
  smoothdae_status status = smoothdae_start(solver, t, &y, (const double[]){-rate * y});
  while (status == SMOOTHDAE_OK && t < 1) {
    status = smoothdae_step_towards(solver, 1);
    smoothdae_get_state(solver, &t, &y, NULL);
  }
  printf("y(%g) = %g %s\n", t, y, smoothdae_message(solver));
  smoothdae_destroy(solver);
  return status != SMOOTHDAE_OK;
}
