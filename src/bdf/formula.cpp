#include "bdf/formula.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::bdf {

Formula::Formula(const Grid& grid, StepEnd step_end, int step_order)
    : end(step_end), order(static_cast<std::size_t>(step_order)) {
  // The step that t really makes, after rounding, so that y stays in time with it.
  const double h = (end.t - grid.t) + (end.remainder - grid.remainder);
  // The first step has no past. It invents equal steps back along the initial slope.
  const bool first = grid.order == 0;

  psi[0] = h;
  beta[0] = 1;
  sigma[0] = 1;
  for (std::size_t i = 1; i <= highest_order; ++i) {
    psi[i] = h + (first ? psi[i - 1] : grid.psi[i - 1]);
    beta[i] = beta[i - 1] * (psi[i - 1] / grid.psi[i - 1]);
    gamma[i] = gamma[i - 1] + 1 / psi[i - 1];
    sigma[i] = sigma[i - 1] * static_cast<double>(i) * (h / psi[i]);
  }

  // The second term is what fixing the leading coefficient adds; it vanishes on an even grid.
  const double alpha = h / psi[order];
  const double unevenness = h * gamma[order] - leading_coefficient(step_order);
  error_constant = std::max(alpha, std::abs(alpha + unevenness));
}

double leading_coefficient(int order) {
  double sum = 0;
  for (int j = 1; j <= order; ++j) {
    sum += 1.0 / j;
  }
  return sum;
}

}  // namespace smoothdae::bdf
