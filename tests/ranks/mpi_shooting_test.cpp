// Shooting on real ranks. It is a program apart, since Ipopt cannot share one with PETSc's MUMPS.
#include <gmock/gmock.h>

#include "optimal/fixtures.hpp"
#include "smoothdae/mpi.hpp"

namespace smoothdae::optimal::test::mpi_shooting_test {
namespace {

TEST(Mpi, SharesShootingIntervalsUnderEveryOptimiser) {
  for (const auto& [name, optimiser] : optimisers()) {
    const Result result = solve(
        cart(), *optimiser, {.shooting = Shooting::multiple, .ranks = mpi_ranks(MPI_COMM_WORLD)});
    EXPECT_NEAR(result.objective, 6, 1e-4) << name << ": " << result.message;
    EXPECT_EQ(result.objective,
              solve(cart(), *optimiser, {.shooting = Shooting::multiple}).objective)
        << name;
  }
}

}  // namespace
}  // namespace smoothdae::optimal::test::mpi_shooting_test

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  testing::InitGoogleMock(&argc, argv);
  const int failures = RUN_ALL_TESTS();
  MPI_Finalize();
  return failures;
}
