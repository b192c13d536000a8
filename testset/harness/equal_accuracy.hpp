// The work of two solvers on one problem, compared where they are equally accurate.
#pragma once

#include <cstdint>
#include <optional>

#include "harness/sweep.hpp"

namespace smoothdae::testset {

/// Digits that grow more slowly than this with -log10 Tol show no trend: dividing by such a slope
/// would turn the scatter of the digits into decades of Tol.
inline constexpr double least_slope = 0.25;

struct Work {
  double digits = 0;
  double seconds = 0;
  double residuals = 0;  ///< Or the calls that were asked for in their place.
};

using Calls = std::int64_t Statistics::*;

enum class Basis { equal_accuracy, equal_tol };

struct Comparison {
  Basis basis = Basis::equal_accuracy;
  Work ours{};
  Work theirs{};

  [[nodiscard]] double speed_up() const { return theirs.seconds / ours.seconds; }
  [[nodiscard]] double residual_ratio() const { return ours.residuals / theirs.residuals; }
};

/// Fits each solver's mescd, log time and log calls against log Tol, over its finished runs that
/// the reference can judge, and reads the lines in the middle of the range of digits that both
/// cover. Since they are lines, the ratios there are also the geometric means over that range.
/// Gives nothing if either solver's digits show no trend, or if the ranges do not meet.
std::optional<Comparison> at_equal_accuracy(const Sweep& ours, const Sweep& theirs,
                                            Calls calls = &Statistics::residuals);

/// Mean digits and geometric means of the work, over the tolerances at which both finished, if
/// there are any. The sweeps must be over the same tolerances.
std::optional<Comparison> at_equal_tol(const Sweep& ours, const Sweep& theirs);

/// At equal accuracy where the problem and the runs define that, and otherwise at equal Tol.
std::optional<Comparison> compare_work(const TestProblem& problem, const Sweep& ours,
                                       const Sweep& theirs);

}  // namespace smoothdae::testset
