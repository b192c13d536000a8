#include "method/bdf/formula.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::method::bdf {

Formula::Formula(const Grid& grid, StepEnd step_end, int step_order, Leading choice)
    : end(step_end), order(static_cast<std::size_t>(step_order)) {
  // The step that t really makes, after rounding, so that y stays in time with it.
  const double h = (end.t - grid.t) + (end.remainder - grid.remainder);
  psi[0] = h;
  beta[0] = 1;
  sigma[0] = 1;
  Coefficients inverse{1 / h};
  Coefficients gamma{};
  for (std::size_t i = 1; i <= highest_degree; ++i) {
    // The first step has no past. It invents equal steps back along the initial slope.
    psi[i] = h + (grid.order == 0 ? psi[i - 1] : grid.psi[i - 1]);
    inverse[i] = 1 / psi[i];
    beta[i] = beta[i - 1] * (psi[i - 1] / grid.psi[i - 1]);
    gamma[i] = gamma[i - 1] + inverse[i - 1];
    beta_gamma[i] = beta[i] * gamma[i];
    sigma[i] = sigma[i - 1] * (static_cast<double>(i) * h * inverse[i]);
  }

  // 1 + 1/2 + ... + 1/k
  static constexpr Coefficients harmonic = {0, 1, 3.0 / 2, 11.0 / 6, 25.0 / 12, 137.0 / 60};
  const double on_an_even_grid = harmonic[order];
  // Where the steps grow, a fixed coefficient makes a larger error than sigma says, and the fully
  // variable one, h gamma, a smaller; where they shrink it is the reverse. To first order the two
  // effects cancel between 0.33 (order 2) and 0.39 (order 5) of the way.
  const double unevenness = h * gamma[order] - on_an_even_grid;
  const double followed = choice == Leading::balanced ? unevenness * (1.0 / 3) : 0;
  leading = on_an_even_grid + followed;

  const double alpha = h * inverse[order];
  error_constant = std::max(alpha, std::abs(alpha + (unevenness - followed)));
}

}  // namespace smoothdae::method::bdf
