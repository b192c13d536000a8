// A Problem and its objectives, in the form that the backward run calls.
#pragma once

#include <optional>
#include <vector>

#include "adjoint/gradient/residual_products.hpp"
#include "adjoint/gradient/tolerances.hpp"
#include "adjoint/model.hpp"
#include "adjoint/segments.hpp"

namespace smoothdae::adjoint {

class AdjointModel final : public Model {
 public:
  /// The point's parameters are the problem's own. `mean_step` is that of the forward run.
  AdjointModel(const Problem& problem, const std::vector<Objective>& objectives,
               const Options& options, ForwardPoint& point, ResidualProducts& residual,
               AdjointTolerances& tolerances, const Segments& segments, double mean_step);

  /// The integrand at the point, or 0.
  Status evaluate_integrand(std::size_t objective, double& value);
  [[nodiscard]] bool has_integrands() const;
  /// Whether one has been seen to depend on y'.
  [[nodiscard]] bool integrates_a_slope() const { return integrates_a_slope_; }
  [[nodiscard]] bool was_cancelled() const { return cancelled_; }
  /// What the last failure was, which the integrator sees only as a refusal.
  [[nodiscard]] Status last_failure() const { return last_failure_; }

  Status move_to(double t) override;
  Status pull_back(std::span<const double> v, const Partials& sums) override;
  [[nodiscard]] bool gives_all_parts_at_once() const override { return true; }
  [[nodiscard]] bool has_integrand(std::size_t objective) const override;
  Status differentiate_integrand(std::size_t objective, const Partials& sums) override;
  void weigh(std::span<const double> whole, double h, std::span<double> weights) override;
  void mask(std::span<double> block) override;
  [[nodiscard]] bool has_jacobian() const override { return residual_.has_matrix(); }
  Status jacobian(double cj, MatrixView a) override;
  [[nodiscard]] bool has_set_up() const override;
  Status set_up(const Linearisation& point) override;
  Status precondition(const Linearisation& point, double tolerance, std::span<double> b) override;

 private:
  Status note(Status status);

  const Problem& problem_;
  const Options& options_;
  ForwardPoint& point_;
  ResidualProducts& residual_;
  AdjointTolerances& tolerances_;
  const Segments& segments_;
  double mean_step_;
  std::vector<Products> integrands_;
  bool integrates_a_slope_ = false;
  bool cancelled_ = false;
  Status last_failure_ = Status::refused;
};

}  // namespace smoothdae::adjoint
