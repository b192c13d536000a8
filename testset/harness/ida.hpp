// A second peer: IDA of SUNDIALS 6, through its public interface, if the build found it. The
// library is IDAS, which is IDA with sensitivities.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "harness/solving.hpp"
#include "smoothdae/gradient.hpp"

namespace smoothdae::testset {

/// Why there is no IDA and what to do about it, or nothing if there is one.
std::optional<std::string> why_no_ida();

/// It has one way of calling, to the end. With dense or band difference Jacobians, and variables of
/// index 2 and 3 left out of the error test. It prints nothing. The status is "no_peer" without
/// IDA.
Solution solve_through_ida(const TestProblem& problem, double tol, const Driving& driving = {});

/// With sensitivities along the problem's directions, from those at the start: staggered, in the
/// error test, and by the problem's derivative and Jacobian. Entries must be in rising order.
/// It heeds the directions' scales, and of the options the tolerances, the bound on the steps and
/// what is left out of the error test.
Solution solve_through_idas(const Problem& problem, const std::vector<Sensitivity>& start,
                            double end, const Options& options);

/// How IDAS finds the forward solution between its steps.
enum class Interpolation { hermite, polynomial };

struct IdasAdjoint {
  std::vector<double> mass{};  ///< dF/dy', which must be constant and diagonal.
  Interpolation interpolation = Interpolation::hermite;
  std::int64_t steps_kept = 0;  ///< A longer run fails as "too_many_steps", so none is recomputed.
};

/// By IDAS's adjoint, from the problem's pullback and Jacobian, at index 1 or less. The objective
/// has one integrand or one term at the end, with a pullback. Neither may depend on y' or p, nor
/// the latter on an algebraic variable. Both ways have the same Tol, and quadratures in the error
/// test. The solution's y is the objective's value, and its sensitivities are the gradients in p
/// and y0.
Solution gradient_through_idas(const Problem& problem, double end, const Objective& objective,
                               double tol, const IdasAdjoint& how);

}  // namespace smoothdae::testset
