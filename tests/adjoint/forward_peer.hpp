// The gradient of an objective by forward sensitivities, one direction for each entry.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "smoothdae/smoothdae.hpp"

namespace smoothdae::test {

/// The three objectives of a function with one value: at the end, integrated, and at these times.
inline std::vector<Objective> objectives_of(const Functions& term,
                                            const std::vector<double>& times) {
  std::vector<Objective> objectives = {{.at_the_end = term}, {.integrand = term}, {}};
  for (const double t : times) {
    objectives[2].observations.push_back({t, term});
  }
  return objectives;
}

/// For each of those objectives, its derivative along each of the problem's directions. The times
/// are in order, and the last is the end. Empty if the run fails.
inline std::vector<std::vector<double>> forward_derivatives(Problem problem, const Functions& term,
                                                            const std::vector<double>& times,
                                                            const Options& options) {
  problem.quadratures = problem.derived = term;
  const Result result = solve(problem, times, options);
  std::vector<std::vector<double>> derivatives(result.ok() ? 3 : 0);
  for (std::size_t i = 0; i < problem.sensitivities.size() && result.ok(); ++i) {
    derivatives[0].push_back(result.last.sensitivities[i].derived[0]);
    derivatives[1].push_back(result.last.sensitivities[i].quadratures[0]);
    derivatives[2].push_back(0);
    for (const State& output : result.outputs) {
      derivatives[2].back() += output.sensitivities[i].derived[0];
    }
  }
  return derivatives;
}

}  // namespace smoothdae::test
