#include "bdf/error_estimates.hpp"

#include <array>
#include <cstddef>

namespace smoothdae::bdf {

// The error at order j is sigma[j] times the norm of the new phi[j+1]. The new phi[k+1] is the
// correction, and its neighbours follow from new phi[i] = new phi[i+1] + beta[i] old phi[i], which
// holds on any grid.
void estimate_errors(const History& history, const Formula& formula,
                     std::span<const double> correction, const linear::WeightedNorm& norm,
                     std::span<double> scratch, control::Attempt& attempt) {
  const std::size_t k = formula.order;
  attempt.knows_higher = attempt.may_raise() && history.reaches_beyond(attempt.order);
  // Where an order has no estimate, the pass takes a norm that is then not used.
  const std::size_t above = attempt.knows_higher ? k + 1 : k;
  const auto old_term = [&](std::size_t i) {
    return
        [beta = formula.beta[i], phi = history.difference(i)](auto at) { return beta * at(phi); };
  };
  const auto new_differences = [correction, higher = old_term(above), present = old_term(k),
                                lower = old_term(k - 1)](auto at) {
    const auto own = at(correction);
    const auto next_lower = own + present(at);
    return std::array{own - higher(at), own, next_lower, next_lower + lower(at)};
  };
  const auto [higher, own, lower, lowest] = norm.of_each<4>(new_differences, scratch);

  if (attempt.knows_higher) {
    attempt.errors[k + 1] = formula.sigma[k + 1] * higher;
  }
  attempt.errors[k] = formula.sigma[k] * own;
  if (k > 1) {
    attempt.errors[k - 1] = formula.sigma[k - 1] * lower;
  }
  if (k > 2) {
    attempt.errors[k - 2] = formula.sigma[k - 2] * lowest;
  }
  attempt.step_error = formula.error_constant * own;
}

}  // namespace smoothdae::bdf
