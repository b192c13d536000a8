#include "smoothdae/export.h"

extern "C" SMOOTHDAE_EXPORT void mpi_allreduce_(void* /*sent*/, void* /*received*/, int* /*count*/,
                                                int* /*type*/, int* /*operation*/,
                                                int* /*communicator*/, int* /*ierr*/) {}
