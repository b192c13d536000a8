// The linear solver for dense and band matrices.
//
// The stored state is A0 = A(cj0) as it was evaluated, unfactored, and M = dF/dy' where that can be
// had. The factors are those of A0 + (cj - cj0) M. They follow from the stored state bit for bit,
// so they live in a cache that may be lost at any time between calls.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "linear/differences.hpp"
#include "linear/linear_solver.hpp"
#include "linear/lu.hpp"
#include "linear/mass_matrix.hpp"
#include "linear/model.hpp"
#include "linear/shape.hpp"

namespace smoothdae::linear {

struct MatrixState {
  double cj_evaluated = 0;
  double cj_factored = 0;  ///< Zero while there is no matrix.
  /// A hash of the stored matrices. It has 52 bits, so that a double can hold it.
  std::int64_t stamp = 0;
  MassForm mass_form = MassForm::unknown;

  bool operator==(const MatrixState&) const = default;
};

struct MatrixStorage {
  Shape shape{};
  std::span<double> matrix{};  ///< shape.padded_storage() entries.
  std::span<double> mass{};    ///< Any room for dF/dy'.
  Increments increments = Increments::fine;
};

struct FactorCache {
  Lu lu;
  std::vector<double> row_scales;  ///< What the rows were multiplied by, for an index above 1.
  MatrixState source;              ///< The state whose factors lu holds.
  DifferenceScratch differences;

  void reshape(const Shape& shape);
};

class DirectSolver final : public LinearSolver {
 public:
  DirectSolver(Equations& equations, const MatrixStorage& storage, MatrixState& state,
               FactorCache& cache, Statistics& statistics);

  [[nodiscard]] MatrixAge age() const override;
  Status evaluate(const Linearisation& point, Wishes wishes) override;
  Status refactor(double cj) override;
  Status solve(const Linearisation& point, std::span<double> b) override;
  Status precondition(const Linearisation& point, std::span<double> b) override {
    return solve(point, b);
  }
  [[nodiscard]] std::span<const double> diagonal_mass() const override;
  [[nodiscard]] double tolerance() const override { return 0; }
  void scale_tolerance(double /*factor*/) override {}
  void discard() override { state_.cj_factored = 0; }

 private:
  Status evaluate_with(const Linearisation& point, bool follow_cj, Increments increments);
  Status fill_cache();
  [[nodiscard]] std::int64_t stamp() const;

  Equations& equations_;
  Shape shape_;
  std::span<const int> indices_;
  Increments increments_;
  MatrixView matrix_;
  MassMatrix mass_;
  MatrixState& state_;
  FactorCache& cache_;
  Statistics& statistics_;
};

}  // namespace smoothdae::linear
