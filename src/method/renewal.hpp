// When to refactor the iteration matrix, and when to evaluate it anew.
#pragma once

#include "linear/linear_solver.hpp"
#include "smoothdae/controller.hpp"

namespace smoothdae::method::newton {

enum class Renewal { keep, refactor, evaluate };

/// The discrete choices of one solve. With these fixed, its result depends smoothly on its input.
struct Decisions {
  Renewal renewal = Renewal::keep;
  int failures = 0;  ///< Successive failures of new matrices. See Corrector::solve().
  int iterations = 0;
  bool probed = false;        ///< The first residual was taken with a probe.
  bool linear_step = false;   ///< The first update was scaled as a LinearStep.
  bool simultaneous = false;  ///< The sensitivities were iterated along with the state.

  template <class Archive>
  void fields(Archive& archive) {
    archive(renewal, failures);
    if (archive.format == 1) {  // It stored the parity of the count, and whether it was positive.
      bool any = false;
      archive(any);
      failures = failures == 0 && any ? 2 : failures;
    }
    archive(iterations, probed, linear_step, simultaneous);
  }
};

/// A range r bounds a ratio of two values of cj to [1/r, r].
struct RenewalRule {
  /// Whether to keep dF/dy' too, so that the matrix can be refactored for a new cj. It then lives
  /// so long that slow convergence must also trigger a new evaluation.
  bool follows_cj = false;
  /// A matrix that cannot follow cj is evaluated anew outside this range.
  double fixed_range = 1;
  /// One that can is refactored outside this range around the cj of its factors, or outside a wider
  /// one if that is dear, ...
  double factor_range = 1;
  /// ... and evaluated anew outside this one, around the cj of its evaluation.
  double following_range = 1;

  /// `wasted_iterations` are those beyond expected_iterations() since the matrix was evaluated.
  /// `drift` is the gap between this cj and that of the attempt before.
  [[nodiscard]] Renewal decide(double cj, const linear::MatrixAge& age, int wasted_iterations,
                               double drift = 0) const;
};

/// The relative difference |cj - other| / min(|cj|, |other|).
double gap(double cj, double other);

/// The iterations that a step needs if dF/dy is unchanged, but the factors are off by that gap.
int expected_iterations(double gap);

/// Whether the matrix was evaluated at a cj so near that DASPK would still use it.
bool is_recent(double cj, const linear::MatrixAge& age);

RenewalRule renewal_rule(const Controller& controller);

/// Evaluates the matrix for every attempt.
inline constexpr RenewalRule always_evaluate{.fixed_range = 0, .following_range = 0};

}  // namespace smoothdae::method::newton
