// What the studies of optimal control share: their options, rows and pictures.
#pragma once

#include <string>
#include <vector>

#include "harness/optimisers.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {

/// The one that the request names, or else the usual one. Throws UsageError if it is not built.
const NamedOptimiser& optimiser_for(const Request& request, optimal::Shooting shooting);

/// With the request's Tol, if it gives one, and its controller.
optimal::Options options_for(const ControlProblem& problem, const Request& request,
                             optimal::Shooting shooting);

struct Optimisation {
  std::string method{};
  optimal::Result result{};
  double seconds = 0;
};

/// It shows its iterations on the terminal.
Optimisation optimise(const optimal::Problem& statement, const NamedOptimiser& optimiser,
                      optimal::Options options);

/// Whether it converged and, at the problem's own Tol, came near enough to the known optimum.
bool passes(const ControlProblem& problem, const Request& request, const optimal::Result& result);

/// objective, iterations, violation and seconds. The objective of a maximum has its own sign.
Figures figures_of(const Optimisation& run);

/// The problem's shown variables, with its measurements.
Panel panel_of_states(const ControlProblem& problem, const optimal::Result& result);
Panel panel_of_controls(const optimal::Result& result);
Panel panel_of_convergence(const std::vector<Optimisation>& runs);

}  // namespace smoothdae::testset
