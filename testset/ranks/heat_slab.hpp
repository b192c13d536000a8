// heat2d with its rows cut into one slab for each rank, and PETSc as its linear solver.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "problems/heat2d.hpp"
#include "smoothdae/mpi.hpp"
#include "smoothdae/petsc.hpp"

namespace smoothdae::testset {

/// Every rank of the communicator makes one, and needs a row at least.
class HeatSlab {
 public:
  /// The KSP takes the options that have that prefix.
  HeatSlab(const Heat2d& heat, MPI_Comm communicator, const std::string& prefix);
  HeatSlab(const HeatSlab&) = delete;
  HeatSlab& operator=(const HeatSlab&) = delete;

  /// This rank's part. It refers to this object.
  [[nodiscard]] Problem statement();
  /// Its entries of a vector of all nodes.
  [[nodiscard]] std::vector<double> own(const std::vector<double>& whole) const;
  [[nodiscard]] const PetscSolver& petsc() const { return petsc_; }

 private:
  PetscSolver make_solver(const std::string& prefix);
  void exchange_halo(ConstVector u);
  void residual(ConstVector u, ConstVector up, Vector r);
  void jacobian(double cj, Mat a) const;
  [[nodiscard]] bool is_an_edge(std::size_t row) const { return row == 0 || row == heat_.cells; }

  Heat2d heat_;
  MPI_Comm communicator_;
  Ranks ranks_;
  std::size_t first_row_;
  std::size_t rows_;
  std::vector<double> row_below_;
  std::vector<double> row_above_;
  PetscSolver petsc_;
};

}  // namespace smoothdae::testset
