// The direct solvers for each way to store a matrix, and the memory that those ways need.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "linear/direct_solver.hpp"

namespace smoothdae::linear {

/// For a dense or a band matrix.
class DenseSolver final : public DirectSolver {
 public:
  using DirectSolver::DirectSolver;

  [[nodiscard]] MatrixAge age() const override;
  Status solve(const Linearisation& point, std::span<double> b) override;
  Status solve_block(const Linearisation& point, const RightSides& b,
                     std::span<const double> weights) override;

 private:
  [[nodiscard]] MatrixView matrix() const override {
    return {storage_.matrix, storage_.shape.size, storage_.shape.band};
  }
  [[nodiscard]] jacobian::MassMatrix estimated_mass() const override {
    return {storage_.shape, nullptr, state_.memory.mass, storage_.mass};
  }
  Sampled fill(const Linearisation& point, jacobian::Sampler& sampler, const Sampling& how,
               jacobian::ColourState& colours) override;
  MatrixView shift(double change, const std::optional<MatrixView>& m) override;
  bool factor(RowScaling /*scaling*/) override { return cache_.lu.factor(); }
  std::optional<bool> determinant_is_negative() override {
    return cache_.lu.has_a_negative_determinant();
  }
};

/// For a matrix that MatrixStorage::sparse holds.
class SparseSolver final : public DirectSolver {
 public:
  using DirectSolver::DirectSolver;

  [[nodiscard]] MatrixAge age() const override;
  Status solve(const Linearisation& point, std::span<double> b) override {
    return solve_block(point, {b, b.size(), b.size(), 1}, {});
  }
  Status solve_block(const Linearisation& point, const RightSides& b,
                     std::span<const double> weights) override;

 private:
  [[nodiscard]] SparseSystem& system() const { return *storage_.sparse; }
  [[nodiscard]] MatrixView matrix() const override { return system().matrix(); }
  [[nodiscard]] jacobian::MassMatrix estimated_mass() const override {
    return {storage_.shape, &system().pattern(), state_.memory.mass, system().mass_room()};
  }
  Sampled fill(const Linearisation& point, jacobian::Sampler& sampler, const Sampling& how,
               jacobian::ColourState& colours) override;
  MatrixView shift(double change, const std::optional<MatrixView>& m) override {
    return system().shift(change, m);
  }
  bool factor(RowScaling scaling) override { return system().factor(scaling); }
  std::optional<bool> determinant_is_negative() override {
    return has_stand_ins() ? std::nullopt : std::optional(system().has_a_negative_determinant());
  }
  /// See full_rows.hpp.
  [[nodiscard]] bool has_stand_ins() const {
    return !system().full_rows().empty() && !uses_the_jacobian();
  }
};

/// The matrices of a run that does not live in a caller's work arrays. They copy as a value.
struct OwnedMatrices {
  Shape shape{};
  std::vector<double> matrix{};
  std::vector<double> mass{};
  std::optional<SparseSystem> sparse{};
  jacobian::SeedScratch seeds{};

  MatrixStorage lend() {
    return {.shape = shape,
            .matrix = matrix,
            .mass = mass,
            .sparse = sparse ? &*sparse : nullptr,
            .shares_its_cache = false,
            .seeds = &seeds};
  }
  void fields(auto& archive) {
    archive.of_known_length(matrix, mass);
    if (sparse) {
      archive(*sparse);
    }
  }
};

}  // namespace smoothdae::linear
