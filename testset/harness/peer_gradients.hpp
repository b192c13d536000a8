// The same gradient by our adjoint and by that of IDAS, with the calls of both counted alike.
#pragma once

#include <optional>
#include <vector>

#include "harness/sweep.hpp"
#include "problems/sensitivity_problem.hpp"

namespace smoothdae::testset {

/// The integral of the sum of y, or the sum of the squares of the differential variables at the
/// end.
enum class Goal { integral, end };

struct GradientSweeps {
  Sweep ours{};
  Sweep hermite{};  ///< IDAS, with each of its interpolations.
  Sweep polynomial{};
  double reference_digits = 0;  ///< To which the two solvers' tightest runs agree.
};

/// Both solvers go to the last output time from the same consistent values, with the same residual,
/// pullback and exact Jacobian, and keep the whole forward run. dF/dy' must be constant and
/// diagonal. In a Solution's statistics, `residuals` counts every call of any of those and of the
/// objective's functions, `sensitivity_evaluations` those of the residual's pullback, and
/// `jacobians` those of the Jacobian.
///
/// The digits are the mescd of p dG/dp and dG/dy0. The reference is our run at Tol = 1e-12, and
/// without it there is nothing.
std::optional<GradientSweeps> sweep_gradients(const SensitivityProblem& problem, Goal goal,
                                              const std::vector<double>& tolerances);

}  // namespace smoothdae::testset
