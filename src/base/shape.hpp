// The size and structure of a matrix, and the storage that they call for.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>

#include "smoothdae/matrix.hpp"

namespace smoothdae::inline base {

struct Shape {
  std::size_t size = 0;
  std::optional<Band> band{};  ///< Without a band the matrix is dense or sparse.
  bool sparse = false;         ///< A SparseSystem then holds the entries, and storage() is 0.

  /// The entries stored for each column.
  [[nodiscard]] std::size_t width() const {
    const std::size_t without_a_band = sparse ? 0 : size;
    return band ? band->lower + band->upper + 1 : without_a_band;
  }
  [[nodiscard]] std::size_t storage() const { return width() * size; }

  /// The width with room for the fill-in from pivoting. This is the form that LAPACK factors, and
  /// that a legacy JAC routine writes.
  [[nodiscard]] std::size_t padded_width() const { return width() + (band ? band->lower : 0); }
  [[nodiscard]] std::size_t padded_storage() const { return padded_width() * size; }

  /// Columns this far apart share no row, so one residual call gives differences for all of them.
  [[nodiscard]] std::size_t column_groups() const { return std::min(size, width()); }

  bool operator==(const Shape&) const = default;
};

}  // namespace smoothdae::inline base
