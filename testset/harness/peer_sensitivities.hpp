// The same problem with sensitivities for us and for IDAS, with the calls of both counted alike.
#pragma once

#include <optional>
#include <vector>

#include "harness/sweep.hpp"
#include "problems/sensitivity_problem.hpp"

namespace smoothdae::testset {

struct SweepPair {
  Sweep ours{};
  Sweep idas{};
  double reference_digits = 0;  ///< To which the two solvers' tightest runs agree.
};

/// Both solvers go to the last output time, staggered and with the sensitivities in the error test,
/// from the same consistent values. They get the same residual, derivative, exact Jacobian and
/// scales, and no quadratures. A Solution's statistics count the calls of those three, with one
/// sensitivity evaluation for each direction.
///
/// The digits are the mescd of the sensitivities times their scales, without variables of index 2.
/// The reference is our run at the tightest Tol from 1e-12 on at which both finish. Gives nothing
/// if there is no such run.
std::optional<SweepPair> sweep_with_idas(const SensitivityProblem& problem,
                                         const std::vector<double>& tolerances);

}  // namespace smoothdae::testset
