/* A small run-time of sparse vectors. Like the real one it has a part that derivative code calls,
 * vectors.c, and in another file the part that only the solver calls, solver_side.c. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

/* The indices rise. Zeros are kept. */
struct SparseStore {
  int count;
  int room;
  int* indices;
  double* values;
};

/* Gives a handle of 0 a new, empty vector. Aborts on one that it never gave out. */
struct SparseStore* sparse_vector(int* handle);
void sparse_add(struct SparseStore* vector, int index, double value);

/* y = 0, and y += a x. */
void spzero_(int* y);
void spaxpy_(const double* a, int* x, int* y);

extern int sparse_vectors_made;
extern int sparse_starts;

#ifdef __cplusplus
}
#endif
