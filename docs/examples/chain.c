/* A chain of decays, in the explicit form and with a sparse matrix: y[i] = t^i exp(-t) / i!. */
#include <smoothdae/smoothdae.h>
#include <stdio.h>

enum { LINKS = 1000 };

static int chain(double t, const double* y, const double* p, double* f, void* u) {
  for (size_t i = 0; i < LINKS; ++i) {
    f[i] = (i > 0 ? y[i - 1] : 0) - y[i];
  }
  return 0;
}

int main(void) {
  const double end = 1;
  double y[LINKS] = {1};
  size_t entries = 0;
  smoothdae_solver* solver = smoothdae_create_explicit(LINKS, chain, NULL);
  smoothdae_set_sparse(solver, 0, NULL, NULL);
  smoothdae_start(solver, 0, y, NULL);
  const smoothdae_status status = smoothdae_solve(solver, 1, &end, y, NULL);
  smoothdae_get_pattern(solver, 0, NULL, NULL, &entries);
  printf("%zu entries, y[1] = %f\n", entries, y[1]);
  smoothdae_destroy(solver);
  return status != SMOOTHDAE_OK;
}
