// F's matrices from its derivative along seeds. A seed has a 1 in each column of one group, so the
// result holds the entries of those columns, exactly.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "base/model.hpp"
#include "base/shape.hpp"
#include "jacobian/sampler.hpp"
#include "smoothdae/sensitivity.hpp"

namespace smoothdae::jacobian {

struct SeedScratch {
  std::vector<Tangent> tangents;  ///< As many as one call takes.
  std::vector<double> y;          ///< y, yp and results hold one vector for each tangent.
  std::vector<double> yp;
  std::vector<double> results;
  std::vector<double> direction;  ///< The direction of a check or a probe.
  std::vector<double> response;   ///< The derivative along it. A check subtracts the prediction.
  std::vector<double> allowed;    ///< The error that a check allows in each row.

  void reshape(const Shape& shape);
};

/// For a model that has a derivative, at a point of a step.
class ExactSampler final : public Sampler {
 public:
  ExactSampler(Equations& equations, const Linearisation& point, SeedScratch& scratch);

  [[nodiscard]] bool is_exact() const override { return true; }
  Status iteration_matrix(const MatrixView& a, Increments increments,
                          const Colouring* colouring) override;
  Finding is_iteration_matrix(const MatrixView& a) override;
  Status mass_matrix(const MatrixView& m, const Colouring* colouring) override;
  Finding is_mass_matrix(const MatrixView& m) override;
  [[nodiscard]] bool fits(std::size_t row) const override;
  Finding ignores_cj() override { return {Status::ok, !equations_.model().sees_cj()}; }
  void prepare_probes(Increments /*increments*/) override { choose_direction(); }
  Status probe(const Columns& columns) override;
  [[nodiscard]] bool responds(std::size_t row) const override {
    return scratch_.response[row] != 0;
  }

 private:
  /// The matrix y dF/dy + yp dF/dy'.
  struct Blend {
    double y;
    double yp;
  };

  Status fill(const MatrixView& a, const Colouring* colouring, Blend blend, bool with_check);
  void choose_direction();
  void seed_direction(std::size_t k, Blend blend);
  Finding predicts(const MatrixView& a, double tolerance);
  void clear_seeds(std::size_t count);
  Status differentiate(std::size_t count, bool last_is_response);
  [[nodiscard]] std::span<double> vector(std::vector<double>& vectors, std::size_t k) const;

  Equations& equations_;
  const Linearisation& point_;
  SeedScratch& scratch_;
  std::size_t size_;
};

}  // namespace smoothdae::jacobian
