// The optimisers that this build has, and runs of control problems with them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "problems/control_problem.hpp"
#include "smoothdae/optimal/solve.hpp"

namespace smoothdae::testset {

struct NamedOptimiser {
  std::string name{};
  const optimal::Optimizer* optimiser = nullptr;
};

/// Of "ipopt" and "slsqp".
const std::vector<NamedOptimiser>& optimisers();

/// Ipopt, but SLSQP for the small subproblems of modified shooting; or else the only one. Null if
/// the build has none.
const NamedOptimiser* usual_optimiser(optimal::Shooting shooting);

std::string_view name_of(optimal::Shooting shooting);

/// How far the objective lies above the known optimum, as a share of that.
double excess_of(const ControlProblem& problem, const optimal::Result& result);

/// Each free parameter and control value is drawn uniformly, in the optimiser's variable, from
/// within 1 of the statement's guess and within its bounds. A seed always gives the same design.
optimal::Design random_design(const optimal::Problem& statement, std::uint32_t seed);

/// The objectives at the statement's guess, without any iteration.
optimal::Result at_the_guess(const optimal::Problem& statement, const optimal::Options& options);

/// What one iteration spends on derivatives.
struct IterationCost {
  bool ok = false;
  /// Evaluations of the equations of one sensitivity, times the number of equations.
  double sensitivity_work = 0;
  double seconds = 0;
};

/// For modified shooting the mean over a whole optimisation, its plain runs and subproblems
/// included. For the others, the derivatives at the guess alone.
IterationCost cost_of_an_iteration(const ControlProblem& problem, const optimal::Options& options);

}  // namespace smoothdae::testset
