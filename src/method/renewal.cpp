#include "method/renewal.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace smoothdae::method::newton {
namespace {

constexpr double daspk_range = 1 / 0.6;  // DASPK keeps a matrix while cj stays within this ratio.

bool within(double cj, double centre, double range) {
  return std::abs(cj) <= range * std::abs(centre) && range * std::abs(cj) >= std::abs(centre);
}

// If cj drifts by g a step and the factors are renewed at a gap m, a step pays F g / m solves for
// factors that cost F, and about 4 m for further iterations. The sum is least at m^2 = F g / 4.
// Beyond a gap of a half the iterations would run out.
bool is_worth_keeping(double gap, double drift, const linear::MatrixAge& age) {
  return 4 * gap * gap < static_cast<double>(age.factor_cost) * drift && gap < 0.5;
}

}  // namespace

bool is_recent(double cj, const linear::MatrixAge& age) {
  return !age.can_age || within(cj, age.cj_evaluated, daspk_range);
}

RenewalRule renewal_rule(const Controller& controller) {
  if (controller.newton == NewtonMode::classic) {
    return {.fixed_range = daspk_range};
  }
  // Factors that are off by 10 % in cj converge at a rate of 0.05, which two iterations can afford.
  // Following cj downwards cancels digits of the stored matrix, so it has a bound too.
  return {
      .follows_cj = true, .fixed_range = daspk_range, .factor_range = 1.1, .following_range = 100};
}

Renewal RenewalRule::decide(double cj, const linear::MatrixAge& age, int wasted_iterations,
                            double drift) const {
  if (!age.can_age) {
    return Renewal::keep;
  }
  // Renew once the old matrix has wasted as many calls as a new one costs. As in the ski-rental
  // problem, that is within a factor 2 of the best choice in hindsight.
  const bool worn_out = follows_cj && static_cast<std::size_t>(wasted_iterations) >= age.price();
  if (!age.exists || worn_out) {
    return Renewal::evaluate;
  }
  const bool following = follows_cj && age.follows_cj;
  if (!within(cj, age.cj_evaluated, following ? following_range : fixed_range)) {
    return Renewal::evaluate;
  }
  if (!following || within(cj, age.cj_factored, factor_range)) {
    return Renewal::keep;
  }
  return is_worth_keeping(gap(cj, age.cj_factored), drift, age) ? Renewal::keep : Renewal::refactor;
}

double gap(double cj, double other) {
  return std::abs(cj - other) / std::min(std::abs(cj), std::abs(other));
}

// The rate is gap / (2 + gap), and the first correction about 600 times the tolerance. So n
// iterations are enough up to about the gap at which 600 rate^n = 1.
int expected_iterations(double gap) {
  constexpr double gap_for_two = 0.1;
  constexpr double gap_for_three = 0.27;
  if (gap < gap_for_two) {
    return 2;
  }
  return gap < gap_for_three ? 3 : 4;
}

}  // namespace smoothdae::method::newton
