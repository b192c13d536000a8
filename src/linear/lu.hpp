// LU factors of a dense or band matrix, by LAPACK unless the matrix is nearly empty.
#pragma once

#include <span>
#include <vector>

#include "linear/shape.hpp"
#include "smoothdae/matrix.hpp"

namespace smoothdae::linear {

class Lu {
 public:
  /// Makes room. Nothing else allocates.
  void reshape(const Shape& shape);
  [[nodiscard]] const Shape& shape() const { return shape_; }

  /// Where to put the matrix. factor() overwrites it.
  MatrixView matrix() { return {entries_, shape_.size, shape_.band}; }

  /// False if a pivot is exactly zero.
  bool factor();

  /// Overwrites b with the solution of A x = b.
  void solve(std::span<double> b) const;

 private:
  Shape shape_;
  std::vector<double> entries_;
  std::vector<int> pivots_;
};

}  // namespace smoothdae::linear
