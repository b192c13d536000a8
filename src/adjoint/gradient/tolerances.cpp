#include "adjoint/gradient/tolerances.hpp"

#include <algorithm>
#include <cmath>

#include "problem/settings.hpp"

namespace smoothdae::adjoint {
namespace {

// Nothing is resolved beyond rtol times this share of the largest part of a gradient.
constexpr double least_share = 1e-3;

// An objective that has depended on nothing so far has an adjoint of exactly zero.
constexpr double tiny = 1e-150;

double largest_effect(std::span<const double> gradient, std::span<const double> sizes) {
  double largest = 0;
  for (std::size_t j = 0; j < gradient.size(); ++j) {
    largest = std::max(largest, std::abs(gradient[j]) * sizes[j]);
  }
  return largest;
}

// Under a purely absolute tolerance, what that is to the variables.
double relative_tolerance(const Options& options, std::span<const double> sizes) {
  double rtol = problem::smallest_positive(options.rtol);
  if (rtol == 0) {
    rtol = 1e-2;
    for (std::size_t j = 0; j < sizes.size(); ++j) {
      rtol = std::min(rtol, problem::tolerance_of(options.atol, j) / sizes[j]);
    }
  }
  return rtol;
}

}  // namespace

AdjointTolerances::AdjointTolerances(const Layout& layout, const Options& options, double factor,
                                     ForwardPoint& point)
    : rows_by_y(layout.size),
      rows_by_yp(layout.size),
      layout_(layout),
      options_(options),
      factor_(factor),
      rtol_(relative_tolerance(options, point.sizes())),
      point_(point),
      uncertainties_(layout.objectives, tiny) {}

void AdjointTolerances::note(std::size_t objective, const Partials& gradient, double length) {
  double effect = least_share * rtol_ * largest_effect(gradient.p, point_.parameter_sizes());
  const std::span<const double> y = point_.point().at.y;
  for (std::size_t j = 0; j < y.size(); ++j) {
    // A tolerance that switches error control off says nothing.
    const double atol = std::min(problem::tolerance_of(options_.atol, j),
                                 std::max(rtol_, 1e-2) * point_.sizes()[j]);
    const double error = std::max(atol, least_share * rtol_ * std::abs(y[j]));
    effect = std::max(effect,
                      error * (std::abs(gradient.y[j]) + std::abs(gradient.yp[j] / point_.step())));
  }
  uncertainties_[objective] = std::max(uncertainties_[objective], length * effect);
}

void AdjointTolerances::note(std::size_t objective, double integral) {
  const double share = least_share * rtol_ / static_cast<double>(layout_.size);
  uncertainties_[objective] = std::max(uncertainties_[objective], share * std::abs(integral));
}

void AdjointTolerances::allow_for_differences() {
  constexpr double noise = 3e-11;
  factor_ =
      std::max(factor_, noise / (rtol_ * problem::strictness(options_.rtol, options_.controller)));
}

// The error test takes one norm of mu and q, in which each is to count as much as it would alone.
// Lambda has weights only for Newton's iteration: what moves mu by its own in one step.
void AdjointTolerances::weigh(std::span<const double> whole, double h,
                              std::span<double> weights) const {
  const double rtol = factor_ * rtol_;
  const auto fill = [&](auto values, auto sizes, double least, std::span<double> result) {
    const double share = std::sqrt(static_cast<double>(result.size()) /
                                   static_cast<double>(layout_.size + layout_.parameters));
    for (std::size_t j = 0; j < result.size(); ++j) {
      result[j] = share * (rtol * std::abs(values[j]) + least / sizes[j]);
    }
  };
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    const double largest = std::max(largest_effect(layout_.mu(whole, k), point_.sizes()),
                                    largest_effect(layout_.q(whole, k), point_.parameter_sizes()) /
                                        static_cast<double>(layout_.size));
    const double least = factor_ * uncertainties_[k] + least_share * rtol * largest;
    fill(layout_.mu(whole, k), point_.sizes(), least, layout_.mu(weights, k));
    fill(layout_.q(whole, k), point_.parameter_sizes(), least, layout_.q(weights, k));
    const std::span<const double> lambda = layout_.lambda(whole, k);
    const std::span<double> of_lambda = layout_.lambda(weights, k);
    const double step = h > 0 ? h : std::abs(point_.step());
    for (std::size_t i = 0; i < lambda.size(); ++i) {
      const double row = rows_by_yp[i] + step * rows_by_y[i];
      of_lambda[i] = rtol * std::abs(lambda[i]) + least / (row > 0 ? row : 1);
    }
  }
}

}  // namespace smoothdae::adjoint
