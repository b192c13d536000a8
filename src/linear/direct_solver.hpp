// The linear solver for dense, band and sparse matrices.
//
// The stored state is A0 = A(cj0) as it was evaluated, unfactored, and M = dF/dy' where that can be
// had. The factors are those of A0 + (cj - cj0) M. Dense and band ones follow from the stored state
// bit for bit, so they live in a cache that may be lost at any time between calls.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "linear/coloured_sampling.hpp"
#include "linear/differences.hpp"
#include "linear/exact_sampler.hpp"
#include "linear/linear_solver.hpp"
#include "linear/lu.hpp"
#include "linear/mass_matrix.hpp"
#include "linear/model.hpp"
#include "linear/shape.hpp"
#include "linear/sparse_system.hpp"

namespace smoothdae::linear {

/// What one evaluation leaves for the next.
struct Experience {
  MassState mass{};
  ColourState colouring{};
  LookSchedule looks{};
  bool prefers_fine = false;  ///< Increments, where they would be larger.
  bool balances = false;      ///< Its rows, which are uneven.

  /// As one whole number below 2^53 in size, since legacy work arrays have a single slot for it.
  /// Their dense matrices have fewer than 50,000 columns.
  [[nodiscard]] std::int64_t packed() const;
  static Experience unpacked(std::int64_t number);

  bool operator==(const Experience&) const = default;
};

struct MatrixState {
  double cj_evaluated = 0;
  double cj_factored = 0;  ///< Zero while there is no matrix.
  std::int64_t stamp = 0;  ///< Of the stored matrices, if the cache is shared.
  Experience experience{};

  [[nodiscard]] bool has_the_factors_of(const MatrixState& other) const {
    return cj_factored == other.cj_factored && stamp == other.stamp &&
           cj_evaluated == other.cj_evaluated;
  }
};

struct MatrixStorage {
  Shape shape{};
  std::span<double> matrix{};  ///< shape.padded_storage() entries.
  std::span<double> mass{};    ///< Any room for dF/dy'.
  Increments increments = Increments::fine;
  /// For a sparse shape. It takes the place of the matrix, dF/dy' and the cache's factors.
  SparseSystem* sparse = nullptr;
  /// Whether the cache may have served other matrices since it last served these.
  bool shares_its_cache = true;
  /// For a model that has a derivative.
  SeedScratch* seeds = nullptr;
};

struct FactorCache {
  Shape shape;
  Lu lu;
  std::vector<double> row_scales;  ///< What the rows were multiplied by, if by anything.
  std::vector<double> balancing;   ///< Scratch.
  MatrixState source;              ///< The state whose factors lu holds.
  ColourCache colours;
  DifferenceScratch differences;

  void reshape(const Shape& wanted);
};

class DirectSolver final : public LinearSolver {
 public:
  DirectSolver(Equations& equations, const MatrixStorage& storage, MatrixState& state,
               FactorCache& cache, Statistics& statistics);

  [[nodiscard]] MatrixAge age() const override;
  Status evaluate(const Linearisation& point, Wishes wishes) override;
  Status refactor(double cj) override;
  Status solve(const Linearisation& point, std::span<double> b) override;
  Status solve_block(const Linearisation& point, const RightSides& b,
                     std::span<const double> weights) override;
  Status precondition(const Linearisation& point, std::span<double> b) override {
    return solve(point, b);
  }
  [[nodiscard]] std::span<const double> diagonal_mass() const override;
  [[nodiscard]] std::optional<MatrixView> stored_matrix() const override { return matrix(); }
  [[nodiscard]] double tolerance() const override { return 0; }
  void scale_tolerance(double /*factor*/) override {}
  void discard() override { state_.cj_factored = 0; }

 private:
  struct Method {
    bool follow_cj;
    Increments increments;
    Care care;
  };
  /// Of an evaluation. The sparsity is there if it is worth using for dF/dy' too.
  struct Outcome {
    Status status;
    std::optional<Sparsity> sparsity{};
  };

  [[nodiscard]] std::size_t cost() const;
  [[nodiscard]] std::size_t factor_cost() const;
  bool is_troubled_by_round_off(const Linearisation& point);
  Status evaluate_exactly(const Linearisation& point, Wishes wishes);
  Status evaluate_by_differences(const Linearisation& point, const Method& method);
  Status evaluate_by(Sampler& sampler, const Linearisation& point, const Method& method);
  Outcome fill_matrix(const Linearisation& point, Sampler& sampler, const Method& method,
                      ColourState& colours);
  Outcome fill_sparse_matrix(Sampler& sampler, const Method& method, ColourState& colours);
  void put_stamp();
  Status fill_cache();
  Status restore_factors();
  [[nodiscard]] Scaling scaling_at(double cj) const;
  [[nodiscard]] MatrixView matrix() const;
  [[nodiscard]] MassMatrix estimated_mass() const;
  [[nodiscard]] std::optional<MatrixView> mass() const;

  Equations& equations_;
  MatrixStorage storage_;
  std::span<const int> indices_;
  const MatrixView* known_mass_;
  MatrixState& state_;
  FactorCache& cache_;
  Statistics& statistics_;
};

}  // namespace smoothdae::linear
