// Least-squares estimates of the Lagrange multipliers, for an optimiser that hides its own.
#pragma once

#include <optional>
#include <vector>

#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

struct EvaluatedPoint {
  std::vector<double> x{};
  double objective = 0;
  std::vector<double> constraints{};
  std::vector<double> gradient{};
  std::vector<double> jacobian{};  ///< Dense, row after row.

  [[nodiscard]] ConstVector row(std::size_t i) const {
    return ConstVector(jacobian).subspan(i * x.size(), x.size());
  }
};

struct Iterate {
  Quality quality{};
  Minimum point{};
};

/// Minimises the gradient of the Lagrangian over the multipliers of the active bounds and
/// constraints, which are those within `tolerance` of their bound or beyond it. All of `at` must be
/// finite. Returns nothing if LAPACK fails, or a multiplier overflows.
std::optional<Iterate> estimate_multipliers(const Program& program, const EvaluatedPoint& at,
                                            double tolerance);

}  // namespace smoothdae::optimal
