// A legacy program's routines, in the form that the core calls.
#pragma once

#include <span>
#include <vector>

#include "base/model.hpp"
#include "call.hpp"
#include "callbacks.hpp"
#include "linear/krylov_solver.hpp"
#include "run/roots.hpp"
#include "work_arrays.hpp"

namespace smoothdae::legacy {

void weigh_by_ddawts(const Call& call, std::span<const double> y, std::span<double> weights);

class LegacyModel final : public base::Model,
                          public linear::KrylovModel,
                          public CustomNorm,
                          public run::RootModel {
 public:
  LegacyModel(const Call& call, const Setup& setup, Callbacks& callbacks);

  Evaluation residual(const Iterate& at, std::span<double> r) override;
  Evaluation jacobian(const Iterate& at, MatrixView a) override;
  [[nodiscard]] bool has_jacobian() const override { return setup_.jacobian != 0; }
  [[nodiscard]] bool sees_cj() const override { return !call_.dialect.of_the_dassl_family; }
  void weigh(std::span<const double> y, std::span<double> weights) override;
  [[nodiscard]] bool masks() const override {
    return setup_.masks_algebraic || setup_.blocks.quadratures > 0;
  }
  void mask(std::span<double> inverse_weights) override;
  [[nodiscard]] std::span<const int> indices() const override { return indices_; }
  bool negative_parts(std::span<const double> y, std::span<double> parts) override;

  [[nodiscard]] bool has_preconditioner() const override { return true; }
  [[nodiscard]] bool has_set_up() const override;
  Status set_up(const Linearisation& point) override;
  Status precondition(const Linearisation& point, double tolerance, std::span<double> b) override;
  [[nodiscard]] linear::Product product() const override;
  Status multiply(const Linearisation& point, std::span<const double> v,
                  std::span<double> av) override;

  [[nodiscard]] double norm(std::span<const double> v,
                            std::span<const double> weights) const override;

  Status evaluate(double t, std::span<const double> y, std::span<const double> yp,
                  std::span<double> g) override;

  /// Whether it was PSOL, and not RES, that asked to stop.
  [[nodiscard]] bool psol_stopped() const { return psol_stopped_; }
  /// Whether the workspace's weights are this problem's.
  [[nodiscard]] bool has_weighed() const { return has_weighed_; }

 private:
  KrylovArguments arguments(const Linearisation& point, double weight_scale);

  const Call& call_;
  const Setup& setup_;
  Callbacks& callbacks_;
  std::vector<int> indices_;
  bool psol_stopped_ = false;
  bool has_weighed_ = false;
};

}  // namespace smoothdae::legacy
