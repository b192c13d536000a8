// One problem solved at many tolerances, and what the results say about the solver.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "harness/measures.hpp"
#include "harness/solving.hpp"

namespace smoothdae::testset {

/// From the loosest down in equal ratios, as far as the tightest.
std::vector<double> tolerance_range(double loosest, double tightest, int per_decade);

struct Run {
  double tol = 0;
  Solution solution{};
  double mescd = 0;  ///< If the run finished.
  double seconds = 0;

  [[nodiscard]] bool ok() const { return solution.ok(); }
};

/// Times a solve at each tolerance, and asks for the digits of those that finish.
std::vector<Run> runs_at(const std::vector<double>& tolerances,
                         const std::function<Solution(double tol)>& solve,
                         const std::function<double(const Solution&)>& digits);

struct Sweep {
  std::vector<Run> runs{};  ///< From loose to tight.
  /// The runs before this place can be judged by the reference. The others are dropped.
  std::size_t judged = 0;
  /// Of mescd against -log10 Tol, over the judged runs that finished, as is the mean.
  std::optional<Trend> trend{};
  std::optional<double> mean_digits{};
  /// The same for the digits along the path, if they were measured.
  std::optional<Trend> path_trend{};

  [[nodiscard]] std::size_t finished() const;
};

/// Fits the runs, which go from loose to tight. It drops tolerances from the tight end until the
/// line through the rest ends a digit or more short of `reference_digits`. Going by the line means
/// that no run is dropped for its own luck.
Sweep fit_sweep(std::vector<Run> runs, double reference_digits);

/// Whether the run at that place finished with more digits than the nearest finished run at 100
/// times its Tol or more. A finished run also passes if there is no such run, or if it is dropped.
bool error_falls(const Sweep& sweep, std::size_t place);

/// One solver against another at the same Tol, over the tolerances at which both finished.
struct Gains {
  std::optional<double> digits{};      ///< The mean difference, where neither run is dropped.
  std::optional<double> step_ratio{};  ///< A geometric mean, as is the next.
  std::optional<double> residual_ratio{};
};

/// The sweeps must be over the same tolerances.
Gains compare_sweeps(const Sweep& ours, const Sweep& theirs);

}  // namespace smoothdae::testset
