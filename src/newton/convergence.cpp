#include "newton/convergence.hpp"

#include <cmath>

namespace smoothdae::newton {

ConvergenceRule convergence_rule(const Controller& controller) {
  if (controller.newton == NewtonMode::classic) {
    return {.tolerance = controller.newton_tolerance,
            .fallback_tolerance = controller.newton_tolerance,
            .max_iterations = 4,
            .trusts_last_rate = true};
  }
  // What the iteration leaves is noise, which the error estimate amplifies, so the rate is
  // measured in every step. Two more iterations pay for the tighter tolerance. A residual too
  // rough for that tolerance must not fail where DASPK succeeds: hence the fallback to its 0.33.
  return {.tolerance = controller.newton_tolerance,
          .fallback_tolerance = 0.33,
          .max_iterations = 6,
          .trusts_last_rate = false};
}

ConvergenceTest::ConvergenceTest(const ConvergenceRule& rule, double& rate_factor, double noise,
                                 bool matrix_is_fresh)
    : rule_(rule), rate_factor_(rate_factor), noise_(noise), matrix_is_fresh_(matrix_is_fresh) {
  if (!rule.trusts_last_rate) {
    rate_factor_ = unknown_rate_factor;
  }
}

Verdict ConvergenceTest::judge(double correction) {
  constexpr double slowest_rate = 0.9;
  const bool lost_in_noise = correction <= noise_;
  if (iterations_++ == 0) {
    first_correction_ = correction;
  } else {
    const double rate = std::pow(correction / first_correction_, 1.0 / (iterations_ - 1));
    if (rate > slowest_rate) {
      return lost_in_noise ? Verdict::converged : Verdict::failed;
    }
    rate_factor_ = rate / (1 - rate);
  }
  const double error = rate_factor_ * correction;
  if (lost_in_noise || error <= rule_.tolerance) {
    return Verdict::converged;
  }
  if (iterations_ < rule_.max_iterations) {
    return Verdict::go_on;
  }
  const bool good_enough = matrix_is_fresh_ && error <= rule_.fallback_tolerance;
  return good_enough ? Verdict::converged : Verdict::failed;
}

}  // namespace smoothdae::newton
