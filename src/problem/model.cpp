#include "problem/model.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "base/matrix_sums.hpp"
#include "base/vectors.hpp"
#include "problem/pullbacks.hpp"
#include "problem/settings.hpp"

namespace smoothdae::problem {

RankWideOptions::RankWideOptions(const Options& options, RankGroup ranks)
    : masks(ranks.any(!options.excluded_from_error_test.empty())),
      lower_bounds(ranks.any(!options.non_negative.empty())),
      attempts(ranks.any(options.trace || options.profile)) {}

Evaluation ProblemModel::residual(const Iterate& at, std::span<double> r) {
  return options_.cancel && cancelled_ != nullptr ? cancellable_residual(at, r)
                                                  : plain_residual(at, r);
}

Evaluation ProblemModel::cancellable_residual(const Iterate& at, std::span<double> r) const {
  const auto ask = [&] { return *cancelled_ = options_.cancel() || *cancelled_; };
  if (agreement_ == nullptr) {
    return ask() ? Evaluation::stop : plain_residual(at, r);
  }
  // The other ranks wait for this one's halo.
  const bool ends = agreement_->guard(ask, true);
  const Evaluation answer = plain_residual(at, r);
  return ends ? Evaluation::stop : answer;
}

Evaluation ProblemModel::plain_residual(const Iterate& at, std::span<double> r) const {
  return mass_ == nullptr ? problem_.residual(time_of(at), at.y, at.yp, problem_.parameters, r)
                          : explicit_residual(at, r);
}

Evaluation ProblemModel::explicit_residual(const Iterate& at, std::span<double> r) const {
  const Evaluation evaluation =
      problem_.explicit_form->f(time_of(at), at.y, problem_.parameters, r);
  mass_->complete_residual(at.yp, r);
  return evaluation;
}

Evaluation ProblemModel::jacobian(const Iterate& at, MatrixView a) {
  if (mass_ == nullptr) {
    return problem_.jacobian(time_of(at), at.y, at.yp, problem_.parameters, at.cj, a);
  }
  const Evaluation evaluation =
      problem_.explicit_form->jacobian(time_of(at), at.y, problem_.parameters, a);
  mass_->complete_jacobian(at.cj, a);
  return evaluation;
}

bool ProblemModel::has_jacobian() const {
  return stepping_ && problem::has_jacobian(problem_);
}

Evaluation ProblemModel::derivative(const Iterate& at, Tangents tangents) {
  if (mass_ == nullptr) {
    return problem_.derivative(time_of(at), at.y, at.yp, problem_.parameters, tangents);
  }
  const Evaluation evaluation =
      problem_.explicit_form->derivative(time_of(at), at.y, problem_.parameters, tangents);
  for (const Tangent& d : tangents) {
    mass_->complete_residual(d.yp, d.result);
  }
  return evaluation;
}

bool ProblemModel::has_derivative() const {
  return stepping_ && problem::has_derivative(problem_);
}

Evaluation ProblemModel::pullback(const Iterate& at, const Cotangent& c) const {
  if (mass_ == nullptr) {
    return pullback_in(problem_)(time_of(at), at.y, at.yp, problem_.parameters, c);
  }
  const Evaluation evaluation =
      pullback_in(*problem_.explicit_form)(time_of(at), at.y, problem_.parameters, c);
  base::scale(c.y, -1);
  base::scale(c.p, -1);
  add_transposed_product(c.yp, mass_->matrix(), c.weights);
  return evaluation;
}

const MatrixView* ProblemModel::known_mass() const {
  return mass_ != nullptr ? &mass_->matrix() : nullptr;
}

void ProblemModel::weigh(std::span<const double> y, std::span<double> weights) {
  standard_weights(rtol_, atol_, y, weights);
  const std::size_t stride = problem_.y0.size() + problem_.quadratures.count;
  for (std::size_t k = 0; k < per_scale_.size() && y.size() > stride; ++k) {
    add_multiple(weights.subspan((k + 1) * stride, stride), per_scale_[k], atol_.first(stride));
  }
  for (std::size_t k = 0; k < floors_.size() && y.size() > stride; ++k) {
    const std::span<double> own = weights.subspan((k + 1) * stride, problem_.y0.size());
    for (std::size_t j = 0; j < own.size(); ++j) {
      own[j] = std::max(own[j], floors_[k] * std::abs(y[j]));
    }
  }
}

void ProblemModel::mask(std::span<double> inverse_weights) {
  for (const std::size_t index : options_.excluded_from_error_test) {
    inverse_weights[index] = 0;
  }
}

std::span<const int> ProblemModel::indices() const {
  return stepping_ ? problem_.indices : std::span<const int>();
}

bool ProblemModel::negative_parts(std::span<const double> y, std::span<double> parts) {
  if (!rank_wide_.lower_bounds) {
    return false;
  }
  std::ranges::fill(parts, 0.0);
  for (const std::size_t index : options_.non_negative) {
    parts[index] = std::min(y[index], 0.0);
  }
  return true;
}

bool ProblemModel::has_set_up() const {
  return static_cast<bool>(problem_.krylov->set_up);
}

Status ProblemModel::set_up(const Linearisation& point) {
  const Iterate& at = point.at;
  if (last_set_up_ != nullptr) {
    last_set_up_->t = at.t;
    last_set_up_->cj = at.cj;
    base::copy(at.y, last_set_up_->y);
    base::copy(at.yp, last_set_up_->yp);
  }
  return status_of(problem_.krylov->set_up(time_of(at), at.y, at.yp, problem_.parameters, at.cj),
                   Status::preconditioner_failed);
}

Status ProblemModel::precondition(const Linearisation& point, double /*tolerance*/,
                                  std::span<double> b) {
  const Iterate& at = point.at;
  const auto& solve = problem_.krylov->precondition;
  return solve ? status_of(solve(time_of(at), at.y, at.yp, problem_.parameters, at.cj, b),
                           Status::linear_solver_failed)
               : Status::ok;
}

linear::Product ProblemModel::product() const {
  if (stepping_ && problem_.krylov->multiply) {
    return linear::Product::exact;
  }
  return has_derivative() ? linear::Product::derivative : linear::Product::difference;
}

Status ProblemModel::multiply(const Linearisation& point, std::span<const double> v,
                              std::span<double> av) {
  const Iterate& at = point.at;
  return status_of(
      problem_.krylov->multiply(time_of(at), at.y, at.yp, problem_.parameters, at.cj, v, av));
}

// An event that cannot be looked for could be missed, so that ends the run.
Status ProblemModel::evaluate(double t, std::span<const double> y, std::span<const double> yp,
                              std::span<double> g) {
  const std::size_t size = problem_.y0.size();
  mark_as_unset(g);
  const Status status =
      status_of(problem_.events.values(t, y.first(size), yp.first(size), problem_.parameters, g));
  const auto bad = std::ranges::find_if_not(g, [](double value) { return std::isfinite(value); });
  if (status != Status::ok || bad == g.end()) {
    return status;
  }
  non_finite_event_ = static_cast<std::size_t>(bad - g.begin());
  return Status::non_finite;
}

}  // namespace smoothdae::problem
