// When Newton's iteration has converged, and when to give it up.
#pragma once

#include <optional>

#include "smoothdae/controller.hpp"

namespace smoothdae::method::newton {

struct ConvergenceRule {
  double tolerance = 0;
  /// What is good enough when the iteration cannot do better and the matrix is not to blame.
  /// Zero if nothing is.
  double fallback_tolerance = 0;
  int max_iterations = 0;
  /// Whether a rate that was not measured in this step may by itself end it after a single
  /// iteration. It is then forgotten whenever cj changes.
  bool trusts_last_rate = false;
  /// Whether to look for components that the norm hides. See StagnationWatch.
  bool watches_components = false;
  /// Whether a second correction that has not shrunk counts as the first. The first one of the
  /// state changes the equations of the sensitivities, so their iteration lags behind.
  bool lags = false;
};

ConvergenceRule convergence_rule(const Controller& controller);

/// With a linear rate rho, the error left after a correction d is S |d| for S = rho / (1 - rho).
/// This S is assumed while the rate is unknown.
inline constexpr double unknown_rate_factor = 100;

/// Below this S the equations are so nearly linear that a LinearStep is worth fitting.
inline constexpr double linear_rate_factor = 0.01;

/// What is known of the matrix in use. Legacy work arrays store these values.
enum class Standing {
  plain,
  rough,  ///< The iteration stalled when it was new.
  /// Differences during the start-up, when many components are near zero and have tiny increments.
  noisy,
  linear,  ///< The last LinearStep was useful.
};

/// What one step's iteration leaves for the next.
struct Memory {
  double rate_factor = unknown_rate_factor;
  double last_cj = 0;
  int wasted_iterations = 0;
  Standing standing = Standing::plain;

  void fields(auto& visit) { visit(rate_factor, last_cj, wasted_iterations, standing); }
};

/// How far the matrix in use can be believed.
enum class Trust {
  old,        ///< Evaluated at a distant cj.
  recent,     ///< Evaluated at a cj near the present one.
  blameless,  ///< Evaluated for this attempt; or recent, and did no better when it was new.
};

enum class Verdict {
  converged,
  settled,  ///< As near as a rough residual allows.
  go_on,
  failed,
};

/// Judges the corrections of one iteration, by their weighted norms.
class ConvergenceTest {
 public:
  /// `rate_factor` is S, read and updated. A correction below `noise` is lost in round-off.
  ConvergenceTest(const ConvergenceRule& rule, double& rate_factor, double noise, Trust trust)
      : rule_(rule), rate_factor_(rate_factor), noise_(noise), trust_(trust) {}

  /// `linear_error` is that of a LinearStep, if this first correction has been fitted.
  Verdict judge(double correction, std::optional<double> linear_error = {});

  [[nodiscard]] int iterations() const { return iterations_; }
  /// The estimate of what is left after the last correction.
  [[nodiscard]] double error() const { return error_; }

 private:
  [[nodiscard]] double at_the_mean_rate(double correction) const;
  [[nodiscard]] Verdict judge_first() const;
  Verdict judge_linear(double linear_error);
  [[nodiscard]] Verdict settle() const;

  const ConvergenceRule& rule_;
  double& rate_factor_;
  double noise_;
  Trust trust_;
  double first_correction_ = 0;
  double error_ = 0;
  int iterations_ = 0;
  bool has_lagged_ = false;
};

}  // namespace smoothdae::method::newton
