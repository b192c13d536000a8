// A legacy program's routines, in the form that the backward run calls.
//
// The adjoint of a quadrature q' = f is a constant c, so the core sees c f as an integrand.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "adjoint/adjoint_options.hpp"
#include "adjoint/backward.hpp"
#include "adjoint/model.hpp"
#include "adjoint/products.hpp"
#include "adjoint/tolerances.hpp"
#include "adjoint/transposed_solver.hpp"

namespace smoothdae::daspk31 {

class AdjointModel final : public adjoint::Model {
 public:
  /// For a forward run that has ended.
  AdjointModel(const AdjointCall& call, const AdjointOptions& options, const legacy::Call& forward,
               const legacy::Setup& setup, adjoint::Backward& backward,
               const adjoint::Segments& segments);

  /// Takes an objective's row of QSEN as its gradient at the final time.
  void start_from_the_gradient(std::size_t k);
  /// Takes this block in the place of dg/dy. The model must stand at the final time.
  Status start_from_the_adjoint(std::size_t k, std::span<const double> ady);
  /// From here on the integrals count, once the final conditions have been settled.
  void keep_the_end_terms();

  /// The adjoints of an objective's quadratures.
  [[nodiscard]] std::span<double> constants(std::size_t k);
  /// Stores an objective's block as the caller sees it.
  void store_block(std::size_t k, std::span<double> ady, std::span<double> adyp);
  [[nodiscard]] bool psol_stopped() const { return solver_.psol_stopped(); }

  /// The forward values go into the caller's Y and YPRIME too.
  Status move_to(double t) override;
  Status pull_back(std::span<const double> v, const adjoint::Partials& sums) override;
  [[nodiscard]] bool subtracts_the_rate_of_the_mass() const override {
    return options_.shape.form == AdjointForm::whole_residual;
  }
  [[nodiscard]] bool has_integrand(std::size_t /*objective*/) const override {
    return options_.shape.quadratures() > 0;
  }
  Status differentiate_integrand(std::size_t objective, const adjoint::Partials& sums) override;
  void weigh(std::span<const double> whole, double h, std::span<double> weights) override {
    tolerances_.weigh(whole, h, weights);
  }
  void mask(std::span<double> block) override;

  [[nodiscard]] bool has_jacobian() const override { return solver_.has_jacobian(); }
  Status jacobian(double cj, MatrixView a) override { return solver_.jacobian(t_, cj, a); }
  [[nodiscard]] bool has_set_up() const override { return solver_.has_set_up(); }
  Status set_up(const Linearisation& point) override;
  Status precondition(const Linearisation& point, double tolerance, std::span<double> b) override;

 private:
  [[nodiscard]] Products products();
  [[nodiscard]] AdjointPoint of_the_first_objective(const Linearisation& point);
  void start_the_gradient_in_p(std::size_t k);

  const AdjointCall& call_;
  const AdjointOptions& options_;
  adjoint::Backward& backward_;
  BackwardTolerances tolerances_;
  TransposedSolver solver_;
  const adjoint::Segments& segments_;
  double t_ = 0;
  std::vector<double> constants_;
  std::vector<double> at_the_end_;  // The whole vector at the final time.
  std::vector<double> forward_;     // y and y', a block apart.
  std::vector<double> scratch_;
  std::vector<double> ady_;
  std::vector<double> adyp_;
};

}  // namespace smoothdae::daspk31
