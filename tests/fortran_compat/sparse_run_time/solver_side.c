#include <string.h>

#include "vectors.h"

void xspini_(void) {
  ++sparse_starts;
}

void dspsd_(int* handle, const int* idx, const double* val, const int* len) {
  spzero_(handle);
  for (int k = 0; k < *len; ++k) {
    sparse_add(sparse_vector(handle), idx[k], val[k]);
  }
}

void dspxsq_(int* idx, double* val, const int* cap, int* handle, int* len, int* info) {
  const struct SparseStore* vector = *handle == 0 ? NULL : sparse_vector(handle);
  *len = vector == NULL ? 0 : vector->count;
  *info = *len > *cap ? -1 : 0;
  if (*info == 0 && *len > 0) {
    memcpy(idx, vector->indices, (size_t)*len * sizeof *idx);
    memcpy(val, vector->values, (size_t)*len * sizeof *val);
  }
}
