// The adjoint equations, in the form that the integrator calls.
//
// The formula of a step is applied to mu, so no derivative of M is needed. With mu' = mu0' + cj (mu
// - mu0) for the prediction mu0, that leaves equations for lambda alone, whose matrix is
// (A + cj M)^T. Then mu follows as a quadrature does. Further objectives share the matrix as
// sensitivities do.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "adjoint/model.hpp"
#include "base/model.hpp"
#include "linear/krylov_solver.hpp"
#include "method/method.hpp"
#include "sensitivity/model.hpp"

namespace smoothdae::adjoint {

struct SystemScratch {
  std::vector<double> product;     ///< A gradient in y, y' and p, one after the other.
  std::vector<double> integrands;  ///< The same for the integrand of each objective.
  std::vector<double> other;
  /// For each objective, the lambda of the last residual, and the parts in y' and p of its product.
  std::vector<double> last;
  std::vector<int> has_last;  ///< At the present time.

  explicit SystemScratch(const Layout& layout);
};

/// What the equations stand for.
struct Mode {
  bool is_an_euler_step = false;
  bool has_integrands = true;
  /// If not empty, they are those of an initialization with these unknowns, transposed: a row is
  /// that of A^T lambda = mu where y was sought, and that of M^T lambda = 0 elsewhere.
  std::span<const Unknown> unknowns{};
};

class System final : public base::Model, public sensitivity::Model, public linear::KrylovModel {
 public:
  /// y and yp are the whole vectors that the run iterates on, and `step` is the one that it tries.
  System(adjoint::Model& model, const Layout& layout, const Iterate& whole, const double& step,
         SystemScratch& scratch, Mode mode = {})
      : model_(model),
        layout_(layout),
        whole_(whole),
        step_(step),
        scratch_(scratch),
        mode_(mode) {}

  /// Lets the quadratures of a step use the product of its last iteration.
  void reuse_products_in(const method::Context& context) { context_ = &context; }

  /// The residual of lambda for objective k.
  Status residual(std::size_t k, const Iterate& at, std::span<double> r);
  /// The residuals of mu and q for objective k.
  Status quadratures(std::size_t k, const Iterate& at, std::span<double> r);

  Evaluation residual(const Iterate& at, std::span<double> r) override;
  Evaluation jacobian(const Iterate& at, MatrixView a) override;
  [[nodiscard]] bool has_jacobian() const override;
  Evaluation derivative(const Iterate& at, Tangents tangents) override;
  [[nodiscard]] bool has_derivative() const override { return true; }
  [[nodiscard]] bool sees_cj() const override { return false; }
  [[nodiscard]] bool only_feeds_quadratures() const override { return true; }
  void weigh(std::span<const double> y, std::span<double> weights) override;
  [[nodiscard]] bool masks() const override { return true; }
  void mask(std::span<double> inverse_weights) override { model_.mask(inverse_weights); }
  bool negative_parts(std::span<const double> /*y*/, std::span<double> /*parts*/) override {
    return false;
  }

  Evaluation evaluate(Part part, const Iterate& at, std::span<double> values) override;
  [[nodiscard]] bool differentiates(Part /*part*/) const override { return true; }
  Evaluation differentiate(Part part, const Iterate& whole, std::span<double> r) override;
  std::span<double> parameters() override { return {}; }
  sensitivity::ParameterDirection direction(std::size_t /*k*/) override { return {}; }

  [[nodiscard]] bool has_preconditioner() const override { return true; }
  [[nodiscard]] bool has_set_up() const override { return model_.has_set_up(); }
  Status set_up(const Linearisation& point) override;
  Status precondition(const Linearisation& point, double tolerance, std::span<double> b) override;
  [[nodiscard]] linear::Product product() const override { return linear::Product::exact; }
  Status multiply(const Linearisation& point, std::span<const double> v,
                  std::span<double> av) override;

 private:
  [[nodiscard]] Partials integrand(std::size_t k) const;
  [[nodiscard]] Partials last(std::size_t k) const;
  bool extend_the_last_product(std::size_t k, const Partials& wanted);
  Status move_to(double s);
  Status find_integrands();
  Status pull_back(std::span<const double> v, Partials wanted);
  Status apply(double cj, std::span<const double> v, std::span<double> result);
  Status apply_apart(std::span<const double> v, std::span<const double> vp,
                     std::span<double> result);

  adjoint::Model& model_;
  Layout layout_;
  Iterate whole_;
  const double& step_;
  SystemScratch& scratch_;
  Mode mode_;
  const method::Context* context_ = nullptr;
  std::optional<double> time_;  // The time of the last move_to() that succeeded.
  bool knows_integrands_ = false;
};

}  // namespace smoothdae::adjoint
