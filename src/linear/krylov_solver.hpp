// The linear solver that stores no matrix: GMRES on the system that the user's preconditioner P
// multiplies from the left and the error weights scale, as in Brown, Hindmarsh and Petzold, SIAM J.
// Sci. Comput. 15 (1994) 1467. With a dimension of 0, P is the user's own direct solver.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "jacobian/differences.hpp"
#include "linear/gmres.hpp"
#include "linear/linear_solver.hpp"
#include "linear/tiny_rows.hpp"

namespace smoothdae::linear {

enum class Product {
  difference,  ///< A difference of the residual.
  derivative,  ///< The model's directional derivative.
  exact,       ///< The user's, at the present point.
  stored,      ///< The user's, with the matrix of the last set-up.
};

/// The user's preconditioner and matrix-vector product.
class KrylovModel {
 public:
  [[nodiscard]] virtual bool has_set_up() const = 0;
  /// The call before was the residual at the same point.
  virtual Status set_up(const Linearisation& point) = 0;
  [[nodiscard]] virtual bool has_preconditioner() const = 0;
  virtual Status precondition(const Linearisation& point, double tolerance,
                              std::span<double> b) = 0;
  [[nodiscard]] virtual Product product() const = 0;
  virtual Status multiply(const Linearisation& point, std::span<const double> v,
                          std::span<double> av) = 0;

 protected:
  ~KrylovModel() = default;
};

struct KrylovScratch {
  Gmres gmres;
  jacobian::DifferenceScratch differences;
  std::vector<double> direction;
  std::vector<double> inverse_scales;  ///< So that no iteration divides.
  TinyRows tiny_rows;

  void reshape(std::size_t size, std::size_t dimension);
};

class KrylovSolver final : public LinearSolver {
 public:
  /// The settings' tolerance is in the norm of the error test.
  KrylovSolver(Equations& equations, KrylovModel& model, const GmresSettings& settings,
               MatrixState& state, KrylovScratch& scratch, Statistics& statistics)
      : equations_(equations),
        model_(model),
        settings_(settings),
        state_(state),
        scratch_(scratch),
        statistics_(statistics) {}

  [[nodiscard]] MatrixAge age() const override;
  Status evaluate(const Linearisation& point, MatrixRequest request) override;
  Status refactor(double /*cj*/) override { return Status::ok; }
  Status solve(const Linearisation& point, std::span<double> b) override;
  Status estimate(const Linearisation& point, std::span<double> b) override;
  Status solve_block(const Linearisation& point, const RightSides& b,
                     std::span<const double> weights) override;
  Status precondition(const Linearisation& point, std::span<double> b) override;
  [[nodiscard]] bool needs_residual() const override {
    return !is_direct() && model_.product() == Product::difference;
  }
  [[nodiscard]] double tolerance() const override {
    return is_direct() ? 0 : settings_.tolerance * factor_;
  }
  void scale_tolerance(double factor) override { factor_ = factor; }
  void discard() override { state_.cj_factored = 0; }

 private:
  class ScaledSystem;

  [[nodiscard]] RankGroup ranks() const { return equations_.ranks(); }
  [[nodiscard]] bool is_direct() const { return settings_.dimension == 0; }
  Status solve(const Linearisation& point, std::span<const double> state_weights, double aim,
               std::span<double> b);
  Status examine(ScaledSystem& system, const Linearisation& point);
  Status iterate(const Linearisation& point, std::span<const double> state_weights, double aim,
                 std::span<double> b);

  Equations& equations_;
  KrylovModel& model_;
  GmresSettings settings_;
  double factor_ = 1;
  // The gain of the preconditioned matrix (see Gmres::solve), and the (t, cj) for which it and
  // tiny_rows were measured.
  std::optional<double> gain_;
  double known_gain_ = 1;
  std::pair<double, double> place_of_gain_;
  MatrixState& state_;
  KrylovScratch& scratch_;
  Statistics& statistics_;
};

}  // namespace smoothdae::linear
