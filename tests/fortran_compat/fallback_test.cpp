// The fallback's MPI_ALLREDUCE in a link that has MPI, but lacks the routine to hand the call on
// to.
#include <gtest/gtest.h>

#include <cstdlib>

namespace smoothdae::test {

extern "C" void mpi_allreduce_(double* sent, double* received, int* count, int* type,
                               int* operation, int* communicator, int* ierr);

namespace {

int mpi_has_started = 0;

double reduced() {
  double sent = 1;
  double received = 2;
  int any = 1;
  mpi_allreduce_(&sent, &received, &any, &any, &any, &any, &any);
  return received;
}

TEST(FallbackDeathTest, AllreduceDoesNothingOnlyUntilMpiHasStarted) {
  mpi_has_started = 0;
  EXPECT_EQ(reduced(), 2);
  mpi_has_started = 1;
  EXPECT_EXIT(reduced(), testing::ExitedWithCode(EXIT_FAILURE), "hides the real one");
}

}  // namespace

extern "C" int PMPI_Initialized(int* flag) {  // NOLINT(readability-identifier-naming)
  *flag = mpi_has_started;
  return 0;
}

}  // namespace smoothdae::test
