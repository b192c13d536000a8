// MPI and PETSc that are not running, or that fail. This program is a single rank.
#include <gmock/gmock.h>

#include <array>
#include <stdexcept>

#include "allocator.hpp"
#include "smoothdae/mpi.hpp"
#include "smoothdae/petsc.h"
#include "smoothdae/petsc.hpp"

// MPI's profiling interface lets a program replace any of its functions. PETSc's header has
// a macro of this name.
#undef MPI_Allreduce
int MPI_Allreduce(const void* /*from*/, void* /*to*/, int /*count*/, MPI_Datatype /*type*/,
                  MPI_Op /*operation*/, MPI_Comm /*communicator*/) {
  return MPI_ERR_OTHER;
}

namespace smoothdae::test::mpi_failures_test {
namespace {

TEST(PetscFailures, ItMustBeRunningAndALackOfMemoryIsAStatus) {
  const auto f = [](double, const double*, const double*, double*, void*) { return 0; };
  const auto jacobian = [](double, const double*, const double*, const double*, double, Mat,
                           void*) { return 0; };
  smoothdae_solver* const solver = smoothdae_create_explicit(1, f, nullptr);
  EXPECT_EQ(smoothdae_set_petsc(solver, nullptr, jacobian, nullptr, nullptr),
            SMOOTHDAE_INVALID_INPUT);
  EXPECT_THAT(smoothdae_message(solver), testing::HasSubstr("call PetscInitialize() first"));

  failing_allocation = allocations + 1;
  const smoothdae_status status = smoothdae_set_petsc(solver, nullptr, jacobian, nullptr, nullptr);
  EXPECT_EQ(status, SMOOTHDAE_OUT_OF_MEMORY);
  smoothdae_destroy(solver);
}

TEST(MpiFailures, ItMustBeRunningAndAnErrorThatItReturnsIsThrown) {
  EXPECT_THROW(static_cast<void>(mpi_ranks(MPI_COMM_WORLD)), std::invalid_argument);
  MPI_Init(nullptr, nullptr);
  std::array<double, 1> values{};
  EXPECT_THROW(mpi_ranks(MPI_COMM_WORLD)->sum(values), std::runtime_error);
  MPI_Finalize();
}

}  // namespace
}  // namespace smoothdae::test::mpi_failures_test
