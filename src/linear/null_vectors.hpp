// Which variables a singular matrix leaves open, and which of its equations depend on each other.
#pragma once

#include <vector>

#include "linear/sparse_lu.hpp"
#include "smoothdae/matrix.hpp"

namespace smoothdae::linear {

/// In units that bring the largest entry of each row and column to about 1.
struct NullVectors {
  std::vector<double> right;  ///< A x = 0
  std::vector<double> left;   ///< x A = 0
};

struct Scrutiny {
  /// The share of its terms that may be left of a sum which cancels. One-sided differences leave a
  /// singular matrix about 1e-8.
  double cancellation = 1e-6;
  EliminationMaker sparse = nullptr;
};

/// If the matrix has zero rows or columns, the null vector marks just those. Otherwise it comes
/// from inverse iteration, and is zero if the matrix is too large to factor.
NullVectors null_vectors_of(const MatrixView& a, const Scrutiny& scrutiny = {});

/// The same in the units of the matrix itself, for one without zero rows or columns.
NullVectors unscaled_null_vectors_of(const MatrixView& a);

/// Whether some x makes the terms in every row of A x cancel.
bool is_nearly_singular(const MatrixView& a, const Scrutiny& scrutiny = {});

}  // namespace smoothdae::linear
