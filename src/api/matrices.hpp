// The matrices that a Solver stores, in whichever form its problem asks for. They copy as a value.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "api/explicit_form.hpp"
#include "linear/direct_solver.hpp"
#include "linear/sparse_system.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::api {

linear::Shape shape_of(const Problem& problem);

/// Of its residual or its explicit form.
bool has_derivative(const Problem& problem);

/// Of a sparse problem, with the entries of its explicit form's M, if that is not null.
linear::Pattern whole_pattern(const Problem& problem, const ConstantMass* mass);

class Matrices {
 public:
  /// For a problem that has passed its checks.
  void allocate(const Problem& problem);

  /// Makes the next run independent of those before.
  void forget_the_past();

  linear::MatrixStorage lend();

  /// Null unless the problem has an explicit form.
  [[nodiscard]] const ConstantMass* constant_mass() const { return constant_mass_.get(); }

  /// Empty unless the problem is sparse.
  [[nodiscard]] std::vector<Position> pattern() const;

  /// What a checkpoint holds.
  void fields(auto& archive) {
    archive.of_known_length(matrix_, mass_);
    if (sparse_) {
      archive(*sparse_);
    }
  }

 private:
  void allocate_sparse(const Problem& problem);

  linear::Shape shape_;
  std::vector<double> matrix_;
  std::vector<double> mass_;
  std::optional<linear::SparseSystem> sparse_;
  linear::SeedScratch seeds_;
  std::shared_ptr<const ConstantMass> constant_mass_;
};

}  // namespace smoothdae::api
