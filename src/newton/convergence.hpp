// When Newton's iteration has converged, and when to give it up.
#pragma once

#include "smoothdae/controller.hpp"

namespace smoothdae::newton {

struct ConvergenceRule {
  double tolerance = 0;
  /// What is good enough when the iterations are used up and the matrix is fresh.
  double fallback_tolerance = 0;
  int max_iterations = 0;
  /// Whether the rate measured in an earlier step may end this one after a single iteration.
  bool trusts_last_rate = false;
};

ConvergenceRule convergence_rule(const Controller& controller);

/// With a linear rate rho, the error left after a correction d is S |d| for S = rho / (1 - rho).
/// This S is assumed while the rate is unknown.
inline constexpr double unknown_rate_factor = 100;

enum class Verdict { converged, go_on, failed };

/// Judges the corrections of one iteration, by their weighted norms.
class ConvergenceTest {
 public:
  /// `rate_factor` is S, read and updated. A correction below `noise` is lost in round-off.
  ConvergenceTest(const ConvergenceRule& rule, double& rate_factor, double noise,
                  bool matrix_is_fresh);

  Verdict judge(double correction);

  [[nodiscard]] int iterations() const { return iterations_; }

 private:
  const ConvergenceRule& rule_;
  double& rate_factor_;
  double noise_;
  bool matrix_is_fresh_;
  double first_correction_ = 0;
  int iterations_ = 0;
};

}  // namespace smoothdae::newton
