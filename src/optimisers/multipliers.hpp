// The multipliers that suit a point best, for an optimiser that does not tell its own.
#pragma once

#include <optional>
#include <vector>

#include "smoothdae/optimal/program.hpp"

namespace smoothdae::optimal {

struct Linearised {
  std::vector<double> x{};
  double objective = 0;
  std::vector<double> constraints{};
  std::vector<double> gradient{};
  /// Dense, row after row.
  std::vector<double> jacobian{};

  [[nodiscard]] ConstVector row(std::size_t i) const {
    return ConstVector(jacobian).subspan(i * x.size(), x.size());
  }
};

struct Judged {
  Quality quality{};
  Minimum point{};
};

/// By least squares over the bounds and constraints that lie within `reach`, or are violated.
/// All of `at` must be finite. Nothing if LAPACK fails, or a multiplier overflows.
std::optional<Judged> judge(const Program& program, const Linearised& at, double reach);

}  // namespace smoothdae::optimal
