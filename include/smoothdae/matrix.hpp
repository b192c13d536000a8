// The matrix that a Jacobian callback fills.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>

#include "smoothdae/export.h"

namespace smoothdae {

/// Entry (i, j) of a band matrix can be non-zero only if j - upper <= i <= j + lower.
struct Band {
  std::size_t lower = 0;
  std::size_t upper = 0;

  bool operator==(const Band&) const = default;
};

/// A square matrix, dense or banded, in storage that belongs to someone else. Indices start at 0.
class SMOOTHDAE_EXPORT MatrixView {
 public:
  /// Columns lie one after the other, each storage.size() / size long. A band's last subdiagonal
  /// is at the end of its column, as in LAPACK; any room to spare is at the start.
  MatrixView(std::span<double> storage, std::size_t size, std::optional<Band> band = {})
      : storage_(storage),
        size_(size),
        band_(band.value_or(Band{size - 1, size - 1})),
        column_stride_(band ? storage.size() / size - 1 : size),
        origin_(band ? column_stride_ - band->lower : 0) {}

  /// The entry in row i and column j. Throws std::out_of_range outside the matrix or its band.
  double& operator()(std::size_t i, std::size_t j) const;

  [[nodiscard]] bool holds(std::size_t i, std::size_t j) const {
    return i < size_ && j < size_ && i <= j + band_.lower && j <= i + band_.upper;
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  /// For a dense matrix both half-widths are size() - 1.
  [[nodiscard]] Band band() const { return band_; }
  [[nodiscard]] std::span<double> storage() const { return storage_; }

  /// The first row of column j that lies inside the band.
  [[nodiscard]] std::size_t first_row(std::size_t j) const { return j - std::min(j, band_.upper); }

  /// The entries of column j that lie inside the band, from first_row(j) on.
  [[nodiscard]] std::span<double> column(std::size_t j) const {
    const std::size_t first = first_row(j);
    const std::size_t end = std::min(size_, j + band_.lower + 1);
    return storage_.subspan(origin_ + j * column_stride_ + first, end - first);
  }

 private:
  std::span<double> storage_;
  std::size_t size_;
  Band band_;
  // Entry (i, j) is at origin_ + j * column_stride_ + i.
  std::size_t column_stride_;
  std::size_t origin_;
};

}  // namespace smoothdae
