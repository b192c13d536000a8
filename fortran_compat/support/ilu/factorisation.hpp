// Incomplete LU factors with two thresholds, with or without column pivoting: ILUT and ILUTP of
// Saad, Numer. Linear Algebra Appl. 1 (1994) 387.
#pragma once

#include <cstddef>
#include <vector>

#include "support/ilu/sparse_matrix.hpp"

namespace smoothdae::support {

struct Thresholds {
  /// Multipliers up to this are dropped, and entries of U up to this times the mean magnitude in
  /// their row of A.
  double drop;
  /// Then so many of the largest are kept in a row of L, and as many in U beside the diagonal.
  std::size_t fill;
  /// An entry becomes the pivot if this times its magnitude exceeds the diagonal's. 0 gives ILUT.
  double pivot;
  /// The most entries in all, the diagonal included.
  std::size_t room;
};

/// The values are those of IER.
enum class Breakdown { none = 0, no_room_for_l = -2, no_room_for_u = -3, zero_row = -5 };

/// L U is near to A with its columns in `column_order`.
struct IncompleteFactors {
  SparseMatrix lower;  ///< Without its diagonal of ones.
  SparseMatrix upper;  ///< Without its diagonal.
  std::vector<double> diagonal;
  Order column_order;
  Breakdown breakdown = Breakdown::none;  ///< Unless it is none, the rest is unfinished.
};

IncompleteFactors factor_incompletely(const SparseMatrix& a, const Thresholds& thresholds);

}  // namespace smoothdae::support
