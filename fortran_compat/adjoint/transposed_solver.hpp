// The user's part in the linear systems of the backward run: ADJAC and PSOL.
//
// The core's matrix is (dF/dy + cj dF/dy')^T without any scaling. With INFOB(5) = 1, the user's has
// the rows of the variables of index 2 multiplied by CJ.
#pragma once

#include <span>
#include <vector>

#include "adjoint/adjoint_options.hpp"
#include "callbacks.hpp"
#include "linear/linear_solver.hpp"
#include "routine_scratch.hpp"
#include "work_arrays.hpp"

namespace smoothdae::daspk31 {

/// Where a Krylov routine is called.
struct AdjointPoint {
  double t;
  const Linearisation& linearisation;
  std::span<double> ady;  ///< A block, as is the next.
  std::span<double> adyp;
  double* forward;  ///< y and y', as Products takes them.
};

class TransposedSolver {
 public:
  /// For a forward run that has ended.
  TransposedSolver(const AdjointCall& call, const AdjointOptions& options,
                   const legacy::Call& forward, const legacy::Setup& setup);

  [[nodiscard]] bool has_jacobian() const { return setup_.jacobian != 0; }
  /// At the forward values in Y and YPRIME.
  Status jacobian(double t, double cj, const MatrixView& a);

  [[nodiscard]] bool has_set_up() const { return has_set_up_; }
  Status set_up(const AdjointPoint& point);
  Status precondition(const AdjointPoint& point, double tolerance, std::span<double> b);
  [[nodiscard]] bool psol_stopped() const { return psol_stopped_; }

 private:
  Status transpose_the_forward_matrix(double t, double cj, const MatrixView& a);
  legacy::KrylovArguments arguments(const AdjointPoint& point, double weight_scale);

  const AdjointCall& call_;
  const AdjointOptions& options_;
  legacy::Setup setup_;
  InfoCopy info_;
  bool has_set_up_;
  bool psol_stopped_ = false;
  double cj_of_set_up_ = 1;

  legacy::RoutineScratch seeds_;
  std::vector<double> forward_matrix_;

  std::vector<double> weights_;
  std::vector<double> savr_;
  std::vector<double> wk_;
  std::vector<double> senwrk_;
  std::vector<double> wp_;
  std::vector<int> iwp_;
};

}  // namespace smoothdae::daspk31
