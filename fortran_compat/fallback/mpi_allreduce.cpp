// mpif90 puts the MPI library after every other, so this version takes the place of the real one
// even from the end of the user's link line. It may do nothing only if the program runs without
// MPI.
#include <cstdio>
#include <cstdlib>

#include "smoothdae/detail/export.h"

// The names of MPI's profiling interface, which every real library has and no dummy does. Their
// addresses are null unless the link has them.
extern "C" {
// NOLINTBEGIN(readability-identifier-naming)
SMOOTHDAE_EXPORT int PMPI_Init(int* argc, char*** argv);
SMOOTHDAE_EXPORT int PMPI_Init_thread(int* argc, char*** argv, int required, int* provided);
SMOOTHDAE_EXPORT int PMPI_Initialized(int* flag);
// NOLINTEND(readability-identifier-naming)
SMOOTHDAE_EXPORT void pmpi_allreduce_(void* sent, void* received, int* count, int* type,
                                      int* operation, int* communicator, int* ierr);
}

#pragma weak PMPI_Init
#pragma weak PMPI_Init_thread
#pragma weak PMPI_Initialized
#pragma weak pmpi_allreduce_

namespace {

// A static MPI library gives only what the program calls, which may not include the query.
bool uses_mpi() {
  if (PMPI_Initialized == nullptr) {
    return pmpi_allreduce_ != nullptr || PMPI_Init != nullptr || PMPI_Init_thread != nullptr;
  }
  int started = 0;
  PMPI_Initialized(&started);
  return started != 0;
}

}  // namespace

extern "C" SMOOTHDAE_EXPORT void mpi_allreduce_(void* sent, void* received, int* count, int* type,
                                                int* operation, int* communicator, int* ierr) {
  if (!uses_mpi()) {
    return;
  }
  // A weak reference takes nothing out of an archive, and keeps no library under --as-needed.
  // Programs seldom read IERR, since MPI's own errors are fatal.
  if (pmpi_allreduce_ == nullptr) {
    std::fputs(
        "MPI_ALLREDUCE of libdaspk31_fallback hides the real one. Link MPI's libraries first.\n",
        stderr);
    std::exit(EXIT_FAILURE);  // NOLINT(concurrency-mt-unsafe)
  }
  pmpi_allreduce_(sent, received, count, type, operation, communicator, ierr);
}
