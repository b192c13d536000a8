// Compares a matrix with careful differences, one column at a time.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "base/model.hpp"

namespace smoothdae::diagnosis {

struct Mismatch {
  std::size_t row = 0;
  std::size_t column = 0;
  double given = 0;
  double found = 0;
};

struct Comparison {
  /// The matrix is meant to be of_y dF/dy + of_yp dF/dy'.
  double of_y = 1;
  double of_yp = 0;
  /// For each column, a change that is large for it.
  std::span<const double> scales{};
  /// For each row, the size of its terms, and so of its round-off.
  std::span<const double> row_sizes{};
};

/// Appends the entries that disagree by more than the error of the differences, including those
/// outside the band or pattern. A column whose differences leave the model's domain is skipped.
Status compare(const MatrixView& given, base::Equations& equations, const Iterate& at,
               const Comparison& comparison, std::vector<Mismatch>& mismatches);

}  // namespace smoothdae::diagnosis
