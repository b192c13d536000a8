// PETSc's KSP as the linear solver of Newton's iteration. It needs libsmoothdae_petsc.
#pragma once

#include <petscksp.h>

#include <memory>
#include <string>

#include "smoothdae/detail/export.h"
#include "smoothdae/problem.hpp"

namespace smoothdae {

/// (t, y, yp, [p,] cj, a): sets this rank's rows of dF/dy + cj dF/dy' in a, which is zero on entry
/// and is assembled afterwards.
using PetscJacobian = Callback<double, Mat>;

/// Copies share one KSP, as do all solvers that are given its krylov(). So it serves one run at a
/// time.
class SMOOTHDAE_EXPORT PetscSolver {
 public:
  /// Every rank of the matrix's communicator calls it. The matrix has a row for each unknown of
  /// this rank, and room for its entries. The KSP reads PETSc's options, with that prefix; its
  /// relative tolerance is 1e-3 unless they say otherwise. Throws std::runtime_error if PETSc
  /// fails, and std::invalid_argument if it is not running or an argument is missing.
  PetscSolver(Mat matrix, PetscJacobian jacobian, const std::string& prefix = "");

  /// For Problem::krylov. Its dimension is 0, so the KSP does the whole solve. With a positive one
  /// and "-ksp_type preonly", PETSc is the preconditioner of the solver's own GMRES.
  [[nodiscard]] Krylov krylov() const;

  /// For settings that have no option, and for its counts. It stays this object's.
  [[nodiscard]] KSP ksp() const;

 private:
  class Shared;
  std::shared_ptr<Shared> shared_;
};

}  // namespace smoothdae
