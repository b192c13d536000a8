#include "adjoint/tolerances.hpp"

#include <algorithm>
#include <cmath>

#include "base/model.hpp"
#include "base/vectors.hpp"

namespace smoothdae::daspk31 {
namespace {

std::vector<double> doubled(const double* tolerances, std::size_t count) {
  std::vector<double> twice(tolerances, tolerances + count);
  base::scale(twice, 2);
  return twice;
}

// Or zero, if none is positive.
double tightest(std::span<const double> tolerances) {
  double least = 0;
  for (const double tolerance : tolerances) {
    least = tolerance > 0 && (least == 0 || tolerance < least) ? tolerance : least;
  }
  return least;
}

}  // namespace

BackwardTolerances::BackwardTolerances(const AdjointCall& call, const AdjointOptions& options,
                                       const adjoint::Layout& layout)
    : options_(options), layout_(layout), rtol_(layout.blocks().size()), atol_(rtol_.size()) {
  const bool are_vectors = call.info[legacy::Info::vector_tolerances] == 1;
  if (call.infob[InfoB::tolerances] == 1) {
    const std::size_t count = are_vectors ? options.shape.block : 1;
    for (std::size_t k = 0; k < layout.objectives; ++k) {
      const std::size_t first = are_vectors ? k * count : 0;
      spread({call.rtolb + first, count}, k, rtol_);
      spread({call.atolb + first, count}, k, atol_);
    }
    return;
  }
  const std::vector<double> rtol = doubled(call.rtol, are_vectors ? options.shape.neq : 1);
  const std::vector<double> atol = doubled(call.atol, rtol.size());
  std::ranges::copy(rtol, call.rtolb);
  std::ranges::copy(atol, call.atolb);
  for (std::size_t k = 0; k < layout.objectives; ++k) {
    spread(rtol, k, rtol_);
    spread(atol, k, atol_);
  }
}

// Mu has the tolerances of lambda. An integral that has none of its own takes the tightest.
void BackwardTolerances::spread(std::span<const double> given, std::size_t objective,
                                std::span<double> whole) const {
  std::ranges::fill(layout_.blocks().block(whole, objective), tightest(given));
  if (given.size() >= options_.shape.neq) {
    std::ranges::copy(given.first(layout_.size), layout_.lambda(whole, objective).begin());
    std::ranges::copy(given.first(layout_.size), layout_.mu(whole, objective).begin());
    std::ranges::copy(given.subspan(options_.shape.neq), layout_.q(whole, objective).begin());
  }
}

void BackwardTolerances::allow_for_zeros(std::size_t objective, double size) {
  constexpr double share = 1e-3;
  const std::span<const double> rtol = layout_.blocks().block(rtol_, objective);
  const std::span<double> atol = layout_.blocks().block(atol_, objective);
  for (std::size_t i = 0; i < atol.size(); ++i) {
    atol[i] = atol[i] > 0 ? atol[i] : share * rtol[i] * (size > 0 ? size : 1);
  }
}

// The multiplier of a constraint of index 2 is a difference over the step, round-off included.
void BackwardTolerances::weigh(std::span<const double> whole, double h,
                               std::span<double> weights) const {
  standard_weights(rtol_, atol_, whole, weights);
  const double length = std::abs(options_.tf - options_.t0);
  const double room = h > 0 ? std::max(length / h, 1.0) : 1;
  for (std::size_t k = 0; options_.has_index_two && k < layout_.objectives; ++k) {
    const std::span<double> of_lambda = layout_.lambda(weights, k);
    for (std::size_t i = 0; i < of_lambda.size(); ++i) {
      of_lambda[i] *= options_.equations[i] == index_two ? room : 1;
    }
  }
}

}  // namespace smoothdae::daspk31
