// LU factors of a dense or band matrix, by whichever kernel suits its size and its zeros.
// docs/kernels.md describes them. The factors depend on the matrix alone, not on earlier calls.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "base/blocks.hpp"
#include "base/shape.hpp"
#include "linear/kernels/band_kernels.hpp"
#include "linear/kernels/dense_lu.hpp"
#include "linear/kernels/side_by_side.hpp"
#include "linear/kernels/sparse_stage.hpp"
#include "smoothdae/matrix.hpp"

namespace smoothdae::linear {

/// With more diagonals below the main one LAPACK factors faster.
inline constexpr std::size_t widest_own_band = 64;

class Lu {
 public:
  /// Makes room. Nothing else allocates.
  void reshape(const Shape& shape);
  [[nodiscard]] const Shape& shape() const { return shape_; }

  /// Where to put the matrix. factor() overwrites it.
  MatrixView matrix() { return {entries_, shape_.size, shape_.band}; }

  /// False if a pivot is zero, subnormal or NaN.
  bool factor();
  [[nodiscard]] bool has_a_negative_determinant();

  /// Overwrites b with the solution of A x = b. It uses scratch, so it is for one thread at a time.
  void solve(std::span<double> b) const {
    if (shape_.band) {
      solve_band(band_, reach_, entries_.data(), exchanges_.data(), b.data());
    } else {
      solve_dense(b);
    }
  }

  /// The same for several right sides. Each gets the solution that it would get alone.
  void solve(const RightSides& b, const Scaling& scaling) const;

 private:
  template <class Value>
  void solve_dense(std::span<Value> b) const {
    if (sparse_.eliminated() == 0) {
      dense_.solve(entries_.data(), b.data());
    } else {
      dense_.solve(entries_.data(), sparse_.forwards(b).data());
      sparse_.backwards(b);
    }
  }

  void solve_together(const SideBySide& b, const Scaling& scaling) const;
  [[nodiscard]] bool is_worth_lanes(std::size_t count) const;
  [[nodiscard]] bool is_a_wide_band() const;

  Shape shape_;
  std::vector<double> entries_;
  DenseLu dense_;
  SparseStage sparse_;
  BandLayout band_;
  std::vector<int> exchanges_;
  std::size_t reach_ = 0;
  std::vector<char> seen_;
  mutable std::vector<Row> rows_;
};

}  // namespace smoothdae::linear
