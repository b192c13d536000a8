#include "vectors.h"

#include <stdlib.h>
#include <string.h>

int sparse_vectors_made = 0;
int sparse_starts = 0;

static struct SparseStore** vectors;

static void* resized(void* memory, int count, size_t size) {
  memory = realloc(memory, (size_t)count * size);
  if (memory == NULL) {
    abort();
  }
  return memory;
}

struct SparseStore* sparse_vector(int* handle) {
  if (sparse_starts != 1 || *handle < 0 || *handle > sparse_vectors_made) {
    abort();
  }
  if (*handle == 0) {
    *handle = ++sparse_vectors_made;
    vectors = resized(vectors, *handle, sizeof *vectors);
    vectors[*handle - 1] = memset(resized(NULL, 1, sizeof **vectors), 0, sizeof **vectors);
  }
  return vectors[*handle - 1];
}

void sparse_add(struct SparseStore* vector, int index, double value) {
  int place = vector->count;
  while (place > 0 && vector->indices[place - 1] > index) {
    --place;
  }
  if (place > 0 && vector->indices[place - 1] == index) {
    vector->values[place - 1] += value;
    return;
  }
  if (vector->count == vector->room) {
    vector->room = 2 * vector->room + 4;
    vector->indices = resized(vector->indices, vector->room, sizeof(int));
    vector->values = resized(vector->values, vector->room, sizeof(double));
  }
  for (int k = vector->count++; k > place; --k) {
    vector->indices[k] = vector->indices[k - 1];
    vector->values[k] = vector->values[k - 1];
  }
  vector->indices[place] = index;
  vector->values[place] = value;
}

void spzero_(int* y) {
  sparse_vector(y)->count = 0;
}

void spaxpy_(const double* a, int* x, int* y) {
  const struct SparseStore* from = sparse_vector(x);
  struct SparseStore* to = sparse_vector(y);
  for (int k = 0; k < from->count; ++k) {
    sparse_add(to, from->indices[k], *a * from->values[k]);
  }
}
