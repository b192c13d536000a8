// Which variables a singular matrix leaves open, and which of its equations depend on each other.
#pragma once

#include <vector>

#include "smoothdae/matrix.hpp"

namespace smoothdae::diagnosis {

/// In units that bring the largest entry of each row and column to about 1.
struct NullVectors {
  std::vector<double> right;  ///< A x = 0
  std::vector<double> left;   ///< x A = 0
};

/// A matrix with empty rows or columns gets those alone. One that is too large to factor gets zeros
/// for the rest.
NullVectors null_vectors_of(const MatrixView& a);

/// Whether some x makes the terms in every row of A x cancel to six digits. Differences leave a
/// singular matrix about eight.
bool is_nearly_singular(const MatrixView& a);

}  // namespace smoothdae::diagnosis
