#include "bdf/error_estimates.hpp"

#include <cstddef>

namespace smoothdae::bdf {
namespace {

// sum = x + factor * y
void add(std::span<const double> x, double factor, std::span<const double> y,
         std::span<double> sum) {
  for (std::size_t i = 0; i < sum.size(); ++i) {
    sum[i] = x[i] + factor * y[i];
  }
}

}  // namespace

// The error at order j is sigma[j] times the norm of the new phi[j+1]. The new phi[k+1] is the
// correction, and its neighbours follow from new phi[i] = new phi[i+1] + beta[i] old phi[i], which
// holds on any grid.
void estimate_errors(const History& history, const Formula& formula,
                     std::span<const double> correction, const linear::WeightedNorm& norm,
                     std::span<double> scratch, control::Attempt& attempt) {
  const std::size_t k = formula.order;
  const double correction_norm = norm(correction);
  attempt.errors[k] = formula.sigma[k] * correction_norm;

  std::span<const double> above = correction;
  for (std::size_t j = k - 1; j >= 1 && j + 2 >= k; --j) {
    add(above, formula.beta[j + 1], history.difference(j + 1), scratch);
    attempt.errors[j] = formula.sigma[j] * norm(scratch);
    above = scratch;
  }

  attempt.knows_higher = attempt.may_raise() && history.reaches_beyond(attempt.order);
  if (attempt.knows_higher) {
    add(correction, -formula.beta[k + 1], history.difference(k + 1), scratch);
    attempt.errors[k + 1] = formula.sigma[k + 1] * norm(scratch);
  }
  attempt.step_error = formula.error_constant * correction_norm;
}

}  // namespace smoothdae::bdf
