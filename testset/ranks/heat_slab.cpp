#include "ranks/heat_slab.hpp"

#include <algorithm>
#include <array>

namespace smoothdae::testset {

HeatSlab::HeatSlab(const Heat2d& heat, MPI_Comm communicator, const std::string& prefix)
    : heat_(heat),
      communicator_(communicator),
      ranks_(mpi_ranks(communicator)),
      first_row_(heat.side() * ranks_->rank() / ranks_->size()),
      rows_(heat.side() * (ranks_->rank() + 1) / ranks_->size() - first_row_),
      row_below_(heat.side()),
      row_above_(heat.side()),
      petsc_(make_solver(prefix)) {}

PetscSolver HeatSlab::make_solver(const std::string& prefix) {
  const auto size = static_cast<PetscInt>(rows_ * heat_.side());
  Mat matrix = nullptr;
  MatCreateAIJ(communicator_, size, size, PETSC_DETERMINE, PETSC_DETERMINE, 5, nullptr, 2, nullptr,
               &matrix);
  const auto fill = [this](double /*t*/, ConstVector /*u*/, ConstVector /*up*/, double cj, Mat a) {
    jacobian(cj, a);
  };
  PetscSolver solver(matrix, fill, prefix);
  MatDestroy(&matrix);  // The solver keeps its own reference.
  return solver;
}

Problem HeatSlab::statement() {
  return {.residual = [this](double /*t*/, ConstVector u, ConstVector up,
                             Vector r) { residual(u, up, r); },
          .y0 = own(heat_.initial_values()),
          .yp0 = own(heat_.initial_slopes()),
          .krylov = petsc_.krylov(),
          .ranks = ranks_};
}

std::vector<double> HeatSlab::own(const std::vector<double>& whole) const {
  const ConstVector slab =
      ConstVector(whole).subspan(first_row_ * heat_.side(), rows_ * heat_.side());
  return {slab.begin(), slab.end()};
}

void HeatSlab::exchange_halo(ConstVector u) {
  const int rank = static_cast<int>(ranks_->rank());
  const int below = rank > 0 ? rank - 1 : MPI_PROC_NULL;
  const int above = ranks_->rank() + 1 < ranks_->size() ? rank + 1 : MPI_PROC_NULL;
  const auto shift = [&](ConstVector sent, int to, Vector received, int from) {
    const int count = static_cast<int>(sent.size());
    MPI_Sendrecv(sent.data(), count, MPI_DOUBLE, to, 0, received.data(), count, MPI_DOUBLE, from, 0,
                 communicator_, MPI_STATUS_IGNORE);
  };
  shift(u.first(heat_.side()), below, row_above_, above);
  shift(u.last(heat_.side()), above, row_below_, below);
}

void HeatSlab::residual(ConstVector u, ConstVector up, Vector r) {
  exchange_halo(u);
  const std::size_t side = heat_.side();
  const double coupling = heat_.coupling();
  std::ranges::copy(u, r.begin());
  for (std::size_t j = 0; j < rows_; ++j) {
    const ConstVector here = u.subspan(j * side, side);
    const ConstVector below = j > 0 ? u.subspan((j - 1) * side, side) : row_below_;
    const ConstVector above = j + 1 < rows_ ? u.subspan((j + 1) * side, side) : row_above_;
    const std::size_t end = is_an_edge(first_row_ + j) ? 0 : heat_.cells;
    for (std::size_t i = 1; i < end; ++i) {
      const double across = below[i] + above[i] - 2 * here[i];
      r[j * side + i] = up[j * side + i] - coupling * (second_difference(here, i, 1) + across);
    }
  }
}

void HeatSlab::jacobian(double cj, Mat a) const {
  const auto side = static_cast<PetscInt>(heat_.side());
  const double coupling = heat_.coupling();
  const std::array stencil = {-coupling, -coupling, cj + 4 * coupling, -coupling, -coupling};
  for (std::size_t j = first_row_; j < first_row_ + rows_; ++j) {
    for (std::size_t i = 0; i < heat_.side(); ++i) {
      const auto k = static_cast<PetscInt>(j * heat_.side() + i);
      if (is_an_edge(i) || is_an_edge(j)) {
        MatSetValue(a, k, k, 1, INSERT_VALUES);
      } else {
        const std::array columns = {k - side, k - 1, k, k + 1, k + side};
        MatSetValues(a, 1, &k, columns.size(), columns.data(), stencil.data(), INSERT_VALUES);
      }
    }
  }
}

}  // namespace smoothdae::testset
