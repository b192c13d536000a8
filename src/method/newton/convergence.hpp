// When Newton's iteration has converged, and when to give it up.
#pragma once

#include <optional>

#include "base/vectors.hpp"

namespace smoothdae::method::newton {

/// With a linear rate rho, the error left after a correction d is S |d| for S = rho / (1 - rho).
/// This S is assumed while the rate is unknown. It is DASPK's.
inline constexpr double unknown_rate_factor = 100;

/// An update below this fraction of y cannot be told from round-off. It is DASPK's bound too.
inline constexpr double lost_in_round_off = 100 * round_off;

/// What one step's iteration leaves for the next.
struct Memory {
  double rate_factor = unknown_rate_factor;  ///< The last estimate of S.
  double last_cj = 0;
  int wasted_iterations = 0;  ///< See RenewalRule::decide().
  bool was_linear = false;    ///< The last LinearStep was useful.

  void fields(auto& visit) { visit(rate_factor, last_cj, wasted_iterations, was_linear); }
};

/// The sizes are in the norm of the error weights.
struct ConvergenceLimits {
  double tolerance = 0;  ///< For the error that the iteration leaves.
  int max_iterations = 0;
  /// A correction up to this size cannot be told from zero.
  double round_off = 0;
  /// An iteration that stalls has met the noise of the residual. It still counts as converged if
  /// the estimate of its error is at most this.
  double fallback = 0;
};

enum class Verdict { converged, go_on, failed };

/// Judges the corrections of one iteration, by their norms.
class ConvergenceTest {
 public:
  /// `rate_factor` is S, which is read and updated.
  ConvergenceTest(const ConvergenceLimits& limits, double& rate_factor)
      : limits_(limits), rate_factor_(rate_factor) {}

  /// The first correction gives no rate. Unless it is round-off, it ends the iteration only if the
  /// caller supplies an estimate of the remaining error that is within the tolerance.
  Verdict judge(double correction, std::optional<double> error_after_the_first = {});

  [[nodiscard]] bool is_round_off(double correction) const {
    return correction <= limits_.round_off;
  }
  /// The estimate of what is left after the last correction.
  [[nodiscard]] double error() const { return error_; }
  /// The correction at which the iteration has stalled, or 0 if it has not.
  [[nodiscard]] double stalled_at() const { return stalled_at_; }

 private:
  [[nodiscard]] double at_the_mean_rate(double correction) const;

  ConvergenceLimits limits_;
  double& rate_factor_;
  double first_correction_ = 0;
  double error_ = 0;
  double stalled_at_ = 0;
  int iterations_ = 0;
};

}  // namespace smoothdae::method::newton
