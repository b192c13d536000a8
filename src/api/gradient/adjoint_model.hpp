// A Problem and its objectives, in the form that the backward run calls.
#pragma once

#include <optional>
#include <vector>

#include "adjoint/model.hpp"
#include "api/gradient/residual_products.hpp"
#include "api/gradient/tolerances.hpp"

namespace smoothdae::api {

class AdjointModel final : public adjoint::Model {
 public:
  /// The point's parameters are the problem's own. `mean_step` is that of the forward run.
  AdjointModel(const Problem& problem, const std::vector<Objective>& objectives,
               const Options& options, ForwardPoint& point, ResidualProducts& residual,
               AdjointTolerances& tolerances, double mean_step);

  /// It must stay for as long as the model is moved.
  void enter(const adjoint::Stretch& stretch) { stretch_ = &stretch; }
  /// The integrand at the point, or 0.
  Status evaluate_integrand(std::size_t objective, double& value);
  [[nodiscard]] bool has_integrands() const;
  /// Whether one has been seen to depend on y'.
  [[nodiscard]] bool integrates_a_slope() const { return integrates_a_slope_; }
  [[nodiscard]] bool was_cancelled() const { return cancelled_; }
  /// What the last failure was, which the integrator sees only as a refusal.
  [[nodiscard]] Status last_failure() const { return last_failure_; }

  Status move_to(double t) override;
  Status pull_back(std::span<const double> v, const adjoint::Partials& sums) override;
  [[nodiscard]] bool has_integrand(std::size_t objective) const override;
  Status differentiate_integrand(std::size_t objective, const adjoint::Partials& sums) override;
  void weigh(std::span<const double> whole, double h, std::span<double> weights) override;
  void mask(std::span<double> block) override;
  [[nodiscard]] bool has_jacobian() const override { return residual_.has_matrix(); }
  Status jacobian(double cj, MatrixView a) override;
  [[nodiscard]] bool has_set_up() const override;
  Status set_up(const linear::Linearisation& point) override;
  Status precondition(const linear::Linearisation& point, double tolerance,
                      std::span<double> b) override;

 private:
  Status note(Status status);

  const Problem& problem_;
  const Options& options_;
  ForwardPoint& point_;
  ResidualProducts& residual_;
  AdjointTolerances& tolerances_;
  double mean_step_;
  std::vector<Products> integrands_;
  const adjoint::Stretch* stretch_ = nullptr;
  bool integrates_a_slope_ = false;
  bool cancelled_ = false;
  Status last_failure_ = Status::refused;
};

}  // namespace smoothdae::api
