#include "method/bdf/error_estimates.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>

namespace smoothdae::method::bdf {
namespace {

// The norms of the new phi[k+2], phi[k+1], phi[k] and phi[k-1].
using Norms = std::array<double, 4>;

// The new phi[k+1] is the correction, and its neighbours follow from
// new phi[i] = new phi[i+1] + beta[i] old phi[i], which holds on any grid. This gives their entries
// from `first` on.
auto new_differences(const History& history, const Formula& formula, bool knows_higher,
                     std::span<const double> correction, std::size_t first) {
  const std::size_t k = formula.order;
  // Without an estimate at order k + 1, a dummy norm is computed and ignored.
  const std::size_t above = knows_higher ? k + 1 : k;
  const auto old_term = [&](std::size_t i) {
    return [beta = formula.beta[i], phi = history.difference(i).subspan(first)](auto at) {
      return beta * at(phi);
    };
  };
  return [e = correction.subspan(first), higher = old_term(above), present = old_term(k),
          lower = old_term(k - 1)](auto at) {
    const auto own = at(e);
    const auto next_lower = own + present(at);
    return std::array{own - higher(at), own, next_lower, next_lower + lower(at)};
  };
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
                     std::span<const double> correction, const WeightedNorm& norm,
                     std::span<double> scratch, control::Attempt& attempt) {
  attempt.knows_higher = attempt.may_raise() && history.reaches_beyond(attempt.order);
  // The closure is built in place: copying it stalls the processor for 5 % of a small step.
  const Norms norms = norm.of_each<4>(
      new_differences(history, formula, attempt.knows_higher, correction, 0), scratch);
  store_estimates(formula, norms, attempt);
}

Status include_errors(const History& history, const Formula& formula, Scratch& scratch, Parts parts,
                      control::Attempt& attempt) {
  const auto entries_from = [&](std::size_t first) {
    return new_differences(history, formula, attempt.knows_higher, scratch.correction, first);
  };
  const std::optional<Norms> norms = vectorised([&] {
    return largest_norms<4>(scratch.blocks, parts, entries_from, scratch.tested_weights(),
                            scratch.ranks);
  });
  // The corrections are finite, so a missing norm means that its square has overflowed.
  constexpr double huge = 0x1p512;
  const Norms largest = norms.value_or(Norms{huge, huge, huge, huge});
  control::Attempt own = attempt;
  store_estimates(formula, largest, own);
  std::ranges::transform(attempt.errors, own.errors, attempt.errors.begin(), std::ranges::max);
  attempt.step_error = std::max(attempt.step_error, own.step_error);
  return check_estimates(attempt);
}

Status check_estimates(control::Attempt& attempt) {
  if (std::isfinite(std::reduce(attempt.errors.begin(), attempt.errors.end()))) {
    return Status::ok;
  }
  attempt.errors = {};
  return Status::non_finite;
}

}  // namespace smoothdae::method::bdf
