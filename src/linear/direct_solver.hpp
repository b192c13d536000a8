// The linear solver for dense, band and sparse matrices.
//
// The stored state is A0 = A(cj0) as it was evaluated, unfactored, and M = dF/dy' where that can be
// had. The factors are those of A0 + (cj - cj0) M. Dense and band ones follow from the stored state
// bit for bit, so they live in a cache that may be lost at any time between calls.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/model.hpp"
#include "base/shape.hpp"
#include "jacobian/coloured_sampling.hpp"
#include "jacobian/differences.hpp"
#include "jacobian/exact_sampler.hpp"
#include "jacobian/mass_matrix.hpp"
#include "linear/linear_solver.hpp"
#include "linear/lu.hpp"
#include "linear/sparse_system.hpp"

namespace smoothdae::linear {

struct MatrixStorage {
  Shape shape{};
  std::span<double> matrix{};  ///< shape.padded_storage() entries.
  std::span<double> mass{};    ///< The room for dF/dy', which may be empty.
  jacobian::Increments increments = jacobian::Increments::fine;
  /// If the shape is sparse, this replaces `matrix`, `mass` and the cache's factors.
  SparseSystem* sparse = nullptr;
  /// Whether the cache may have served other matrices since it last served these.
  bool shares_its_cache = true;
  /// Only a model that has a derivative needs it.
  jacobian::SeedScratch* seeds = nullptr;
};

struct FactorCache {
  Shape shape;
  Lu lu;
  std::vector<double> row_scales;  ///< The factors of the rows, if they are scaled.
  std::vector<double> balancing;   ///< Scratch for balance_rows().
  MatrixState source;              ///< The state whose factors lu holds.
  jacobian::ColourCache colours;
  jacobian::DifferenceScratch differences;

  void reshape(const Shape& wanted);
};

/// What dense, band and sparse matrices share. linear/matrix_formats.hpp has the rest.
class DirectSolver : public LinearSolver {
 public:
  DirectSolver(Equations& equations, const MatrixStorage& storage, MatrixState& state,
               FactorCache& cache, Statistics& statistics);

  Status evaluate(const Linearisation& point, MatrixRequest request) final;
  Status refactor(double cj) final;
  Status precondition(const Linearisation& point, std::span<double> b) final {
    return solve(point, b);
  }
  [[nodiscard]] std::span<const double> diagonal_mass() const final;
  [[nodiscard]] std::optional<MatrixView> mass() const final;
  [[nodiscard]] std::optional<MatrixView> stored_matrix() const final { return matrix(); }
  std::optional<bool> has_a_negative_determinant() final {
    return restore_factors() == Status::ok ? determinant_is_negative() : std::nullopt;
  }
  void discard() final { state_.cj_factored = 0; }

 protected:
  struct Sampling {
    bool follow_cj;
    jacobian::Increments increments;
    jacobian::Care care;
  };
  struct Sampled {
    Status status;
    std::optional<jacobian::Sparsity> sparsity{};  ///< Set if it is worth using for dF/dy' too.
  };

  ~DirectSolver() = default;

  [[nodiscard]] virtual MatrixView matrix() const = 0;
  [[nodiscard]] virtual jacobian::MassMatrix estimated_mass() const = 0;
  /// Fills matrix(), from the user's Jacobian or else from the sampler.
  virtual Sampled fill(const Linearisation& point, jacobian::Sampler& sampler, const Sampling& how,
                       jacobian::ColourState& colours) = 0;
  /// Puts matrix() + change m where factor() will find it, and returns that.
  virtual MatrixView shift(double change, const std::optional<MatrixView>& m) = 0;
  /// Returns false if the matrix is singular.
  virtual bool factor(RowScaling scaling) = 0;
  virtual std::optional<bool> determinant_is_negative() = 0;

  [[nodiscard]] bool uses_the_jacobian() const {
    return equations_.model().has_jacobian() && !state_.findings.jacobian_is_unfit;
  }

  [[nodiscard]] MatrixAge age_with(std::size_t cost, std::size_t factor_cost) const;
  /// Makes the factors again if the cache has lost them.
  Status restore_factors() {
    return cache_.source.has_the_factors_of(state_) ? Status::ok : fill_cache();
  }
  [[nodiscard]] Scaling scaling_at(double cj) const {
    const bool scaled = !indices_.empty() || state_.memory.scales_rows;
    return {.rows = scaled ? cache_.row_scales : std::span<double>(),
            .factor = stale_cj_factor(cj, state_.cj_factored)};
  }

  Equations& equations_;
  MatrixStorage storage_;
  MatrixState& state_;
  FactorCache& cache_;

 private:
  Status evaluate_exactly(const Linearisation& point, MatrixRequest request);
  Status evaluate_by_differences(const Linearisation& point, const Sampling& how);
  Status evaluate_by(jacobian::Sampler& sampler, const Linearisation& point, const Sampling& how);
  Status fill_cache();

  std::span<const int> indices_;
  const MatrixView* known_mass_;
  Statistics& statistics_;
};

}  // namespace smoothdae::linear
