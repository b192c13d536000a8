/* y' = -(p0 + p1 / 2 + p2 / 3) y, with its three sensitivities shared among the ranks. */
#include <smoothdae/mpi.h>
#include <stdio.h>

static int decay(double t, const double* y, const double* p, double* f, void* data) {
  (void)t, (void)data;
  f[0] = -(p[0] + p[1] / 2 + p[2] / 3) * y[0];
  return 0;
}

int main(int argc, char** argv) {
  const double p[3] = {0.5, 0.5, 0.75};
  const double y0 = 1;
  double dy[3] = {0};
  const smoothdae_state all = {.dy = dy};
  int rank = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);

  smoothdae_solver* solver = smoothdae_create_explicit(1, decay, NULL);
  smoothdae_ranks* ranks = smoothdae_mpi_ranks(MPI_COMM_WORLD);
  smoothdae_set_ranks(solver, ranks, SMOOTHDAE_SHARE_DIRECTIONS);
  smoothdae_set_parameters(solver, 3, p);
  smoothdae_set_sensitivities(solver, 3, NULL, 0, NULL);
  smoothdae_start(solver, 0, &y0, NULL);
  smoothdae_advance_to(solver, 1);
  const smoothdae_status status = smoothdae_gather(solver, &all);

  if (rank == 0) {
    printf("%.4f %.4f %.4f %s\n", dy[0], dy[1], dy[2], smoothdae_message(solver));
  }
  smoothdae_destroy(solver);
  smoothdae_destroy_ranks(ranks);
  MPI_Finalize();
  return status == SMOOTHDAE_OK ? 0 : 1;
}
