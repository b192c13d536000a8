#include "adjoint/gradient/problem_model.hpp"

#include <algorithm>

#include "base/vectors.hpp"

namespace smoothdae::adjoint {

AdjointModel::AdjointModel(const Problem& problem, const std::vector<Objective>& objectives,
                           const Options& options, ForwardPoint& point, ResidualProducts& residual,
                           AdjointTolerances& tolerances, const Segments& segments,
                           double mean_step)
    : problem_(problem),
      options_(options),
      point_(point),
      residual_(residual),
      tolerances_(tolerances),
      segments_(segments),
      mean_step_(mean_step) {
  integrands_.reserve(objectives.size());
  for (const Objective& objective : objectives) {
    integrands_.emplace_back(objective.integrand, point);
  }
  const auto is_exact = [](const Products& each) { return each.count() == 0 || each.is_exact(); };
  if (!residual.is_exact() || !std::ranges::all_of(integrands_, is_exact)) {
    tolerances.allow_for_differences();
  }
}

Status AdjointModel::note(Status status) {
  last_failure_ = status == Status::ok ? last_failure_ : status;
  return status;
}

Status AdjointModel::move_to(double t) {
  if (options_.cancel && options_.cancel()) {
    cancelled_ = true;
    return Status::stopped;
  }
  point_.move_to(segments_.stretch(), t);
  return Status::ok;
}

Status AdjointModel::pull_back(std::span<const double> v, const Partials& sums) {
  return note(residual_.pull_back(v, sums));
}

bool AdjointModel::has_integrand(std::size_t objective) const {
  return integrands_[objective].count() > 0;
}

bool AdjointModel::has_integrands() const {
  return std::ranges::any_of(integrands_, [](const Products& each) { return each.count() > 0; });
}

Status AdjointModel::evaluate_integrand(std::size_t objective, double& value) {
  value = 0;
  return has_integrand(objective) ? integrands_[objective].evaluate(value) : Status::ok;
}

Status AdjointModel::differentiate_integrand(std::size_t objective, const Partials& sums) {
  const Status status = note(integrands_[objective].differentiate(sums));
  if (status == Status::ok) {
    tolerances_.note(objective, sums, mean_step_);
    integrates_a_slope_ = integrates_a_slope_ || largest_magnitude(sums.yp) > 0;
  }
  return status;
}

void AdjointModel::weigh(std::span<const double> whole, double h, std::span<double> weights) {
  tolerances_.weigh(whole, h, weights);
}

// Lambda follows from mu. It has the units of the equations, and at index 2 the round-off of 1 / h.
void AdjointModel::mask(std::span<double> block) {
  std::ranges::fill(block.first(problem_.y0.size()), 0.0);
}

Status AdjointModel::jacobian(double cj, MatrixView a) {
  return note(residual_.transposed_matrix(cj, a));
}

bool AdjointModel::has_set_up() const {
  return problem_.krylov && problem_.krylov->set_up;
}

Status AdjointModel::set_up(const Linearisation& point) {
  const Point forward = point_.point();
  const Iterate& at = forward.at;
  return status_of(problem_.krylov->set_up(at.t, at.y, at.yp, forward.p, point.at.cj),
                   Status::preconditioner_failed);
}

Status AdjointModel::precondition(const Linearisation& point, double /*tolerance*/,
                                  std::span<double> b) {
  const Krylov& krylov = *problem_.krylov;
  const auto& solve =
      krylov.precondition_transposed ? krylov.precondition_transposed : krylov.precondition;
  const Point forward = point_.point();
  const Iterate& at = forward.at;
  return solve ? status_of(solve(at.t, at.y, at.yp, forward.p, point.at.cj, b),
                           Status::linear_solver_failed)
               : Status::ok;
}

}  // namespace smoothdae::adjoint
