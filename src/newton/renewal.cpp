#include "newton/renewal.hpp"

#include <cmath>
#include <cstddef>

namespace smoothdae::newton {
namespace {

constexpr double daspk_range = 1 / 0.6;

bool within(double cj, double centre, double range) {
  return std::abs(cj) <= range * std::abs(centre) && range * std::abs(cj) >= std::abs(centre);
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
  return {.follows_cj = true,
          .fixed_range = daspk_range,
          .factor_range = 1.1,
          .following_range = 100,
          .counts_waste = true,
          .varies_increments = true};
}

Renewal RenewalRule::decide(double cj, const linear::MatrixAge& age, int wasted_iterations) const {
  if (!age.can_age) {
    return Renewal::keep;
  }
  // Renew once the old matrix has wasted as many calls as a new one costs. Whatever comes next,
  // that is within a factor 2 of the best choice in hindsight.
  const bool worn_out = counts_waste && static_cast<std::size_t>(wasted_iterations) >= age.cost;
  if (!age.exists || worn_out) {
    return Renewal::evaluate;
  }
  const bool following = follows_cj && age.follows_cj;
  if (!within(cj, age.cj_evaluated, following ? following_range : fixed_range)) {
    return Renewal::evaluate;
  }
  const bool drifted = following && !within(cj, age.cj_factored, factor_range);
  return drifted ? Renewal::refactor : Renewal::keep;
}

}  // namespace smoothdae::newton
