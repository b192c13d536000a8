// The matrix that a Jacobian callback fills.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>

#include "smoothdae/detail/export.h"

namespace smoothdae {

/// Entry (i, j) of a band matrix can be non-zero only if j - upper <= i <= j + lower.
struct Band {
  std::size_t lower = 0;
  std::size_t upper = 0;

  bool operator==(const Band&) const = default;
};

/// Where an entry stands in a matrix. Indices start at 0.
struct Position {
  std::size_t row = 0;
  std::size_t column = 0;

  bool operator==(const Position&) const = default;
};

/// A square matrix, dense, banded or sparse, in storage that belongs to someone else. Indices start
/// at 0.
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

  /// Compressed columns: column j has the entries from starts[j] up to starts[j + 1], and `rows`
  /// tells the row of each, in rising order.
  MatrixView(std::span<double> storage, std::span<const int> starts, std::span<const int> rows)
      : MatrixView(storage, starts.size() - 1) {
    starts_ = starts.data();
    rows_ = rows.data();
  }

  /// The entry in row i and column j. Throws std::out_of_range outside the matrix, its band or its
  /// pattern.
  double& operator()(std::size_t i, std::size_t j) const {
    double* const entry = find(i, j);
    if (entry == nullptr) {
      throw_no_entry(i, j);
    }
    return *entry;
  }

  [[nodiscard]] bool holds(std::size_t i, std::size_t j) const { return find(i, j) != nullptr; }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool is_sparse() const { return starts_ != nullptr; }
  /// For a dense or sparse matrix both half-widths are size() - 1.
  [[nodiscard]] Band band() const { return band_; }
  [[nodiscard]] std::span<double> storage() const { return storage_; }

  /// The first row of column j that lies inside the band.
  [[nodiscard]] std::size_t first_row(std::size_t j) const { return j - std::min(j, band_.upper); }

  /// The entries that column j holds. Unless the matrix is sparse, they run from first_row(j) on.
  [[nodiscard]] std::span<double> column(std::size_t j) const {
    if (is_sparse()) {
      return {storage_.data() + starts_[j], storage_.data() + starts_[j + 1]};
    }
    const std::size_t first = first_row(j);
    const std::size_t end = std::min(size_, j + band_.lower + 1);
    return storage_.subspan(origin_ + j * column_stride_ + first, end - first);
  }

  /// Calls visit(i, entry) for each entry that column j holds, from the top down.
  template <class Visit>
  void for_each_in_column(std::size_t j, Visit visit) const {
    const std::span<double> entries = column(j);
    if (is_sparse()) {
      const int* const rows = rows_ + starts_[j];
      for (std::size_t k = 0; k < entries.size(); ++k) {
        visit(static_cast<std::size_t>(rows[k]), entries[k]);
      }
    } else {
      const std::size_t first = first_row(j);
      for (std::size_t k = 0; k < entries.size(); ++k) {
        visit(first + k, entries[k]);
      }
    }
  }

 private:
  [[nodiscard]] double* find(std::size_t i, std::size_t j) const {
    if (i >= size_ || j >= size_ || i > j + band_.lower || j > i + band_.upper) {
      return nullptr;
    }
    return is_sparse() ? search_column(i, j) : &storage_[origin_ + j * column_stride_ + i];
  }
  [[nodiscard]] double* search_column(std::size_t i, std::size_t j) const;
  [[noreturn]] void throw_no_entry(std::size_t i, std::size_t j) const;

  std::span<double> storage_;
  std::size_t size_;
  Band band_;
  // Entry (i, j) is at origin_ + j * column_stride_ + i ...
  std::size_t column_stride_;
  std::size_t origin_;
  // ... unless these are set.
  const int* starts_ = nullptr;
  const int* rows_ = nullptr;
};

}  // namespace smoothdae
