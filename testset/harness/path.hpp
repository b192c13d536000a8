// The error along the whole run. That at the end time alone can be small by luck.
#pragma once

#include <optional>
#include <vector>

#include "harness/solving.hpp"

namespace smoothdae::testset {

/// 200 times, the last of which is the end. They are evenly spaced, or logarithmically from 1e-5
/// where the problem runs to 1e9 or beyond.
std::vector<double> path_times(const TestProblem& problem);

/// The outputs of a far tighter run.
struct ReferencePath {
  double tol = 0;
  Path path{};

  [[nodiscard]] bool can_judge(double other_tol) const { return other_tol > 99 * tol; }
};

/// At a thousandth of `tightest`, but no less than 1e-13. Where that run fails, at the tightest
/// power of ten times that which finishes and can still judge `loosest`.
std::optional<ReferencePath> reference_path(const TestProblem& problem, double loosest,
                                            double tightest);

/// -log10 of the root mean square, over the outputs and the components that count, of the error
/// divided as in mescd.
double path_digits(const TestProblem& problem, double tol, const Path& path, const Path& reference);

}  // namespace smoothdae::testset
