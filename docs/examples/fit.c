/* Fits two rate constants to measurements of the middle species in the reaction A -> B -> C. */
#include <smoothdae/smoothdae.h>
#include <stdio.h>

static int kinetics(double t, const double* y, const double* k, double* f, void* data) {
  (void)t;
  (void)data;
  f[0] = -k[0] * y[0];
  f[1] = k[0] * y[0] - k[1] * y[1];
  return 0;
}

int main(void) {
  const double start[] = {1, 0};
  const double times[] = {0.5, 1, 2, 3, 4, 6, 8};
  const double values[] = {0.29, 0.44, 0.60, 0.59, 0.55, 0.39, 0.28};
  double k[] = {1, 1};
  smoothdae_solver* solver = smoothdae_create_explicit(2, kinetics, NULL);
  smoothdae_set_parameters(solver, 2, k);
  smoothdae_start(solver, 0, start, NULL);

  const smoothdae_series b = {.index = 1, .count = 7, .times = times, .values = values};
  const smoothdae_experiment experiment = {.series_count = 1, .series = &b};
  const smoothdae_fit_parameter rates[] = {{.name = "k1", .index = 0, .logarithmic = 1},
                                           {.name = "k2", .index = 1, .logarithmic = 1}};
  smoothdae_fit_result result = {.values = k};
  const smoothdae_status status = smoothdae_fit(solver, 1, &experiment, 2, rates, NULL, &result);
  puts(smoothdae_fit_report(solver));

  smoothdae_destroy(solver);
  return status == SMOOTHDAE_OK ? 0 : 1;
}
