#include "bdf/error_estimates.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace smoothdae::bdf {
namespace {

// Of the new phi[k+2], phi[k+1], phi[k] and phi[k-1].
using Norms = std::array<double, 4>;

// The new phi[k+1] is the correction, and its neighbours follow from
// new phi[i] = new phi[i+1] + beta[i] old phi[i], which holds on any grid. The correction is that
// of the entries from `first` on.
Norms new_differences(const History& history, const Formula& formula, bool knows_higher,
                      std::size_t first, std::span<const double> correction,
                      const linear::WeightedNorm& norm, std::span<double> scratch) {
  const std::size_t k = formula.order;
  // Where an order has no estimate, the pass takes a norm that is then not used.
  const std::size_t above = knows_higher ? k + 1 : k;
  const auto old_term = [&](std::size_t i) {
    return [beta = formula.beta[i], phi = history.difference(i).subspan(first)](auto at) {
      return beta * at(phi);
    };
  };
  const auto entries = [correction, higher = old_term(above), present = old_term(k),
                        lower = old_term(k - 1)](auto at) {
    const auto own = at(correction);
    const auto next_lower = own + present(at);
    return std::array{own - higher(at), own, next_lower, next_lower + lower(at)};
  };
  return norm.of_each<4>(entries, scratch);
}

// The error at order j is sigma[j] times the norm of the new phi[j+1].
void store_estimates(const Formula& formula, const Norms& norms, control::Attempt& attempt) {
  const std::size_t k = formula.order;
  const auto [higher, own, lower, lowest] = norms;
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

}  // namespace

void estimate_errors(const History& history, const Formula& formula,
                     std::span<const double> correction, const linear::WeightedNorm& norm,
                     std::span<double> scratch, control::Attempt& attempt) {
  attempt.knows_higher = attempt.may_raise() && history.reaches_beyond(attempt.order);
  store_estimates(
      formula,
      new_differences(history, formula, attempt.knows_higher, 0, correction, norm, scratch),
      attempt);
}

void include_errors(const History& history, const Formula& formula, StepScratch& scratch,
                    linear::Parts parts, control::Attempt& attempt) {
  const linear::Blocks blocks = scratch.blocks;
  const std::size_t size = blocks.size_of(parts.part);
  Norms largest{};
  linear::vectorised([&] {
    for (std::size_t k = parts.first; k < parts.end && size > 0; ++k) {
      const Norms norms =
          new_differences(history, formula, attempt.knows_higher, blocks.start_of(parts.part, k),
                          blocks.part(scratch.correction, parts.part, k),
                          {blocks.part(scratch.tested_weights(), parts.part, k), size},
                          std::span(scratch.spare).first(size));
      std::ranges::transform(largest, norms, largest.begin(), std::ranges::max);
    }
  });
  control::Attempt own = attempt;
  store_estimates(formula, largest, own);
  std::ranges::transform(attempt.errors, own.errors, attempt.errors.begin(), std::ranges::max);
  attempt.step_error = std::max(attempt.step_error, own.step_error);
}

Status check_estimates(control::Attempt& attempt) {
  if (std::isfinite(std::reduce(attempt.errors.begin(), attempt.errors.end()))) {
    return Status::ok;
  }
  attempt.errors = {};
  return Status::non_finite;
}

}  // namespace smoothdae::bdf
