// The quadratic subproblem of modified multiple shooting.
//
// With defects c, a step must change the nodes by dX' = c + (d end / dX) dX + (d end / dp) dp from
// each to the next. So dX = w + W dp, where w and the columns of W are the sensitivities of single
// shooting, and the subproblem has the design's step dp alone as its unknown. See P. E. Gill,
// L. O. Jay, M. W. Leonard, L. R. Petzold and V. Sharma, J. Comput. Appl. Math. 120 (2000).
#pragma once

#include <optional>
#include <vector>

#include "optimal/metric.hpp"
#include "optimal/transcription.hpp"

namespace smoothdae::optimal {

/// To first order a quantity changes by closing + by_design . dp.
struct Linear {
  std::vector<double> by_design{};
  double closing = 0;
};

struct Linearisation {
  Linear objective{};
  /// In the order of Conditions::constraints. In the place of a defect stands its node.
  std::vector<Linear> constraints{};

  /// By the design, of the objective plus the user's constraints times the multipliers.
  [[nodiscard]] std::vector<double> lagrangian_gradient(ConstVector multipliers) const;
};

/// At the transcription's present point.
Evaluation linearise(Transcription& transcription, Linearisation& result);

struct Step {
  std::vector<double> z{};   ///< dp, in the coordinates of the metric.
  std::vector<double> dx{};  ///< dp, and then dX.
  /// The share of all violations and defects that it removes. Below 1 only if no step removes all.
  double share = 1;
  double objective_change = 0;
  std::vector<double> multipliers{};  ///< Of the user's constraints.
  std::vector<double> bound_multipliers{};
};

/// Nothing if the optimiser fails.
std::optional<Step> solve_subproblem(const Transcription& transcription, const Linearisation& model,
                                     const Metric& metric, const Optimizer& optimiser);

}  // namespace smoothdae::optimal
