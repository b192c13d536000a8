// The heat equation on a rod, with PETSc as the linear solver. Try it with "-pc_type gamg".
#include <algorithm>
#include <cmath>
#include <iostream>
#include <numbers>
#include <smoothdae/petsc.hpp>
#include <smoothdae/solver.hpp>

int main(int argc, char** argv) {
  PetscInitialize(&argc, &argv, nullptr, nullptr);
  constexpr PetscInt nodes = 999;
  constexpr double h = 1.0 / (nodes + 1);
  const auto diffusion = [](double /*t*/, auto u, smoothdae::Vector f) {
    for (std::size_t i = 0; i < u.size(); ++i) {
      f[i] = ((i > 0 ? u[i - 1] : 0) + (i + 1 < u.size() ? u[i + 1] : 0) - 2 * u[i]) / (h * h);
    }
  };
  smoothdae::Problem problem{.explicit_form = smoothdae::ExplicitForm{diffusion}};
  for (PetscInt i = 1; i <= nodes; ++i) {
    problem.y0.push_back(std::sin(std::numbers::pi * h * i));
  }

  Mat matrix = nullptr;
  MatCreateSeqAIJ(PETSC_COMM_SELF, nodes, nodes, 3, nullptr, &matrix);
  const auto jacobian = [](double /*t*/, auto /*u*/, auto /*up*/, double cj, Mat a) {
    for (PetscInt i = 0; i < nodes; ++i) {
      for (PetscInt j = std::max<PetscInt>(i - 1, 0); j <= std::min(i + 1, nodes - 1); ++j) {
        MatSetValue(a, i, j, i == j ? cj + 2 / (h * h) : -1 / (h * h), INSERT_VALUES);
      }
    }
  };
  problem.krylov = smoothdae::PetscSolver(matrix, jacobian).krylov();
  const smoothdae::Result result = smoothdae::solve(problem, {0.1});

  std::cout << result.report() << "\nmiddle = " << result.last.y[nodes / 2] << '\n';
  MatDestroy(&matrix);
  PetscFinalize();
  return result.ok() ? 0 : 1;
}
