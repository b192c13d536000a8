#include "bdf/formula.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::bdf {

Formula::Formula(const Grid& grid, StepEnd step_end, int step_order, Leading choice)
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

  double on_an_even_grid = 0;
  for (int j = 1; j <= step_order; ++j) {
    on_an_even_grid += 1.0 / j;
  }
  // Where the steps grow, a fixed coefficient makes a larger error than sigma says, and the fully
  // variable one, h gamma, a smaller; where they shrink it is the reverse. To first order the two
  // effects cancel between 0.33 (order 2) and 0.39 (order 5) of the way.
  const double unevenness = h * gamma[order] - on_an_even_grid;
  const double followed = choice == Leading::balanced ? unevenness / 3 : 0;
  leading = on_an_even_grid + followed;

  const double alpha = h / psi[order];
  error_constant = std::max(alpha, std::abs(alpha + (unevenness - followed)));
}

}  // namespace smoothdae::bdf
