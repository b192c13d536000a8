// Ranks by MPI. It needs libsmoothdae_mpi.
#pragma once

#include <mpi.h>

#include "smoothdae/detail/export.h"
#include "smoothdae/parallel.hpp"

namespace smoothdae {

/// Every rank of the communicator calls it. The result works on a duplicate, so its messages never
/// meet yours. Throws std::invalid_argument for MPI_COMM_NULL, or unless MPI is running.
[[nodiscard]] SMOOTHDAE_EXPORT Ranks mpi_ranks(MPI_Comm communicator);

}  // namespace smoothdae
