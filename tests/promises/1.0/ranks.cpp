// A program for smoothdae/mpi.hpp and smoothdae/petsc.hpp of release 1.0, on any number of ranks.
#include <smoothdae/mpi.hpp>
#include <smoothdae/petsc.hpp>

#include "model.hpp"

namespace {

using smoothdae::ConstVector;

void share_the_directions(const smoothdae::Ranks& ranks) {
  smoothdae::Problem problem = model();
  problem.sensitivities = {smoothdae::Direction::initial_value(0),
                           smoothdae::Direction::parameter(0)};
  EXPECT_NEAR(solve(problem, {1}, {}, ranks).last.sensitivities.at(1).y[0], -inverse_e);
  smoothdae::Solver solver(own_share(problem, ranks));
  solver.advance_to(1);
  EXPECT_NEAR(gather(solver, ranks).last.sensitivities.at(0).y[0], inverse_e);
  EXPECT_NEAR(solve_ensemble(model(), {{}, {}}, {1}, {}, ranks).at(1).last.y[0], inverse_e);
}

// Each rank has a copy of the model.
void share_the_state(const smoothdae::Ranks& ranks) {
  Mat matrix = nullptr;
  MatCreateAIJ(MPI_COMM_WORLD, 2, 2, PETSC_DETERMINE, PETSC_DETERMINE, 2, nullptr, 0, nullptr,
               &matrix);
  const auto row = static_cast<PetscInt>(2 * ranks->rank());
  const auto jacobian = [=](double /*t*/, ConstVector y, ConstVector /*yp*/, double cj, Mat a) {
    MatSetValue(a, row, row, cj + 1, INSERT_VALUES);
    MatSetValue(a, row + 1, row, -2 * y[0], INSERT_VALUES);
    MatSetValue(a, row + 1, row + 1, 1, INSERT_VALUES);
  };
  smoothdae::Problem slice = model();
  slice.krylov = smoothdae::PetscSolver(matrix, jacobian, "slice_").krylov();
  slice.ranks = ranks;
  EXPECT_NEAR(solve(slice, {1}).last.y[0], inverse_e);
  MatDestroy(&matrix);
}

}  // namespace

int main(int argc, char** argv) {
  PetscInitialize(&argc, &argv, nullptr, nullptr);
  share_the_directions(smoothdae::mpi_ranks(MPI_COMM_WORLD));
  share_the_state(smoothdae::mpi_ranks(MPI_COMM_WORLD));
  PetscFinalize();
  return failures;
}
