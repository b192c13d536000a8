// The quadratic subproblem of modified multiple shooting.
//
// With defects c, the change dX of one node fixes that of the next: it is c + (d end / dX) dX +
// (d end / dp) dp. So dX = w + W dp, where w and the columns of W are the sensitivities of single
// shooting, and the subproblem condenses to the design's step dp as its only unknown. See P. E.
// Gill, L. O. Jay, M. W. Leonard, L. R. Petzold and V. Sharma, J. Comput. Appl. Math. 120 (2000).
#pragma once

#include <optional>
#include <vector>

#include "optimal/bfgs.hpp"
#include "optimal/transcription.hpp"

namespace smoothdae::optimal {

/// To first order a function changes by offset + gradient . dp. The offset is what closing the
/// defects does to it.
struct CondensedRow {
  std::vector<double> gradient{};
  double offset = 0;
};

struct CondensedModel {
  CondensedRow objective{};
  /// They are in the program's order, but the row of a defect gives the change of its node.
  std::vector<CondensedRow> constraints{};

  /// The Lagrangian here is the objective plus the user's constraints times the multipliers.
  [[nodiscard]] std::vector<double> lagrangian_gradient(ConstVector multipliers) const;
};

/// Linearises the program at the transcription's present point, and eliminates the nodes.
Evaluation condense(Transcription& transcription, CondensedModel& result);

struct SqpStep {
  std::vector<double> z{};   ///< dp, in the coordinates of the BFGS factor.
  std::vector<double> dx{};  ///< dp, and then dX.
  /// The share of all violations and defects that it removes. That is 1 if any step can remove all.
  double share = 1;
  double objective_change = 0;
  std::vector<double> multipliers{};  ///< One for each of the user's constraints.
  std::vector<double> bound_multipliers{};
};

/// Returns nothing if the optimiser fails.
std::optional<SqpStep> solve_subproblem(const Transcription& transcription,
                                        const CondensedModel& model, const BfgsFactor& bfgs,
                                        const Optimizer& optimiser);

}  // namespace smoothdae::optimal
