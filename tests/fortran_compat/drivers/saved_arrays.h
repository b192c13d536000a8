/* All that a caller holds, as text. Both functions return whether they succeeded. */
#pragma once

#include <stdio.h>

struct Arrays {
  double* reals;
  size_t real_count;
  int* integers;
  size_t integer_count;
};

static int write_arrays(struct Arrays arrays, FILE* file) {
  for (size_t i = 0; i < arrays.real_count; ++i) {
    fprintf(file, "%.17g\n", arrays.reals[i]);
  }
  for (size_t i = 0; i < arrays.integer_count; ++i) {
    fprintf(file, "%d\n", arrays.integers[i]);
  }
  return fflush(file) == 0;
}

static int read_arrays(struct Arrays arrays, FILE* file) {
  int ok = 1;
  for (size_t i = 0; i < arrays.real_count; ++i) {
    ok = ok && fscanf(file, "%lf", &arrays.reals[i]) == 1;
  }
  for (size_t i = 0; i < arrays.integer_count; ++i) {
    ok = ok && fscanf(file, "%d", &arrays.integers[i]) == 1;
  }
  return ok;
}
