#include "sparse_run_time.h"

void dspxsq_(int* /*idx*/, double* /*val*/, int* /*cap*/, int* /*handle*/, int* /*len*/,
             int* /*info*/) {}
