/* Ranks by MPI, for smoothdae_set_ranks(). It needs libsmoothdae_mpi. */
#ifndef SMOOTHDAE_MPI_H
#define SMOOTHDAE_MPI_H

#include <mpi.h>

#include "smoothdae/smoothdae.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Every rank of the communicator calls it. The result works on a duplicate, so its messages never
 * meet yours. Returns NULL for MPI_COMM_NULL, unless MPI is running, or if memory is short. */
SMOOTHDAE_EXPORT smoothdae_ranks* smoothdae_mpi_ranks(MPI_Comm communicator);

#ifdef __cplusplus
}
#endif

#endif
