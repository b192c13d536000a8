#include "method/newton/convergence.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::method::newton {

Verdict ConvergenceTest::judge(double correction, std::optional<double> error_after_the_first) {
  constexpr double slowest_rate = 0.9;  // As in DASPK.
  const bool is_lost = is_round_off(correction);
  if (iterations_++ == 0) {
    first_correction_ = correction;
    error_ = is_lost ? 0 : error_after_the_first.value_or(rate_factor_ * correction);
    const bool is_enough = error_after_the_first && error_ <= limits_.tolerance;
    return is_lost || is_enough ? Verdict::converged : Verdict::go_on;
  }
  const double before = at_the_mean_rate(correction);
  const bool too_slow = !(correction <= slowest_rate * before && before > 0);
  rate_factor_ = too_slow ? unknown_rate_factor : correction / (before - correction);
  // Corrections that do not shrink may be noise. Their error is estimated with the slowest rate.
  error_ = too_slow ? std::max(correction, first_correction_) / (1 - slowest_rate)
                    : rate_factor_ * correction;
  error_ = is_lost ? 0 : error_;
  if (is_lost || (!too_slow && error_ <= limits_.tolerance)) {
    return Verdict::converged;
  }
  if (!too_slow && iterations_ < limits_.max_iterations) {
    return Verdict::go_on;
  }
  stalled_at_ = correction;
  return error_ <= limits_.fallback ? Verdict::converged : Verdict::failed;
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

}  // namespace smoothdae::method::newton
