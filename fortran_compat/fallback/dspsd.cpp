#include "sparse_run_time.h"

void dspsd_(int* /*handle*/, int* /*idx*/, double* /*val*/, int* /*len*/) {}
