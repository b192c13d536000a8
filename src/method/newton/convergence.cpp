#include "method/newton/convergence.hpp"

#include <algorithm>
#include <cmath>

#include "control/names.hpp"

namespace smoothdae::method::newton {

ConvergenceRule convergence_rule(const Controller& controller) {
  if (controller.newton == NewtonMode::classic) {
    return {
        .tolerance = controller.newton_tolerance, .max_iterations = 4, .trusts_last_rate = true};
  }
  // What the iteration leaves is noise, which the error estimate amplifies, so the rate is
  // measured in every step but a linear one. Two more iterations pay for the tighter tolerance. A
  // residual too rough for that tolerance should not fail where DASPK succeeds: hence the fallback
  // to its 0.33.
  return {.tolerance = controller.newton_tolerance,
          .fallback_tolerance = control::daspk_newton_tolerance,
          .max_iterations = 6,
          .watches_components = true};
}

Verdict ConvergenceTest::judge(double correction, std::optional<double> linear_error) {
  if (rule_.lags && iterations_ == 1 && correction > first_correction_ / 2 && !has_lagged_) {
    has_lagged_ = true;
    iterations_ = 0;
  }
  if (iterations_++ == 0) {
    first_correction_ = correction;
    error_ = correction <= noise_ ? 0 : rate_factor_ * correction;
    return linear_error && correction > noise_ ? judge_linear(*linear_error) : judge_first();
  }
  constexpr double slowest_rate = 0.9;
  const double before = at_the_mean_rate(correction);
  const bool too_slow = !(correction <= slowest_rate * before && before > 0);
  if (!too_slow) {
    rate_factor_ = correction / (before - correction);
  } else if (!rule_.trusts_last_rate) {
    rate_factor_ = unknown_rate_factor;
  }
  if (correction <= noise_) {
    error_ = 0;
    return Verdict::converged;
  }
  if (too_slow) {
    // The corrections may be the residual's own roughness. Count them as at the slowest rate.
    error_ = std::max(correction, first_correction_) / (1 - slowest_rate);
    return settle();
  }
  error_ = rate_factor_ * correction;
  if (error_ <= rule_.tolerance) {
    return Verdict::converged;
  }
  return iterations_ < rule_.max_iterations ? Verdict::go_on : settle();
}

// What the correction before this one would have been at the mean rate since the first.
double ConvergenceTest::at_the_mean_rate(double correction) const {
  if (iterations_ == 2 || correction == 0) {
    return first_correction_;
  }
  const double fall = first_correction_ / correction;
  return correction *
         (iterations_ == 3 ? std::sqrt(fall) : std::pow(fall, 1.0 / (iterations_ - 1)));
}

Verdict ConvergenceTest::judge_first() const {
  if (first_correction_ <= noise_) {
    // No rate can be measured, and a matrix that has become far too large would look the same.
    return first_correction_ > 0 && trust_ == Trust::old ? Verdict::failed : Verdict::converged;
  }
  const bool enough = rule_.trusts_last_rate && error_ <= rule_.tolerance;
  return enough ? Verdict::converged : Verdict::go_on;
}

// Each step that goes by the last rate doubles it. So even where dF/dy is constant and the rate is
// zero, it is measured again after some eight steps.
Verdict ConvergenceTest::judge_linear(double linear_error) {
  error_ = std::min(rate_factor_, linear_rate_factor) * first_correction_ + linear_error;
  // What the drift of cj leaves jumps at every factorisation, so it counts four times.
  if (error_ + 3 * linear_error > rule_.tolerance) {
    return Verdict::go_on;
  }
  rate_factor_ = 2 * std::max(rate_factor_, linear_rate_factor / 1000);
  return Verdict::converged;
}

Verdict ConvergenceTest::settle() const {
  const bool enough = trust_ == Trust::blameless && error_ <= rule_.fallback_tolerance;
  return enough ? Verdict::settled : Verdict::failed;
}

}  // namespace smoothdae::method::newton
