// Columns that share no row can move together, so that one residual call gives the differences for
// all of them: Curtis, Powell and Reid, IMA J. Appl. Math. 13 (1974) 117.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "base/pattern.hpp"

namespace smoothdae::jacobian {

/// The columns first, first + stride, ... below end, or else those of a list.
class Columns {
 public:
  Columns(std::size_t first, std::size_t end, std::size_t stride = 1)
      : first_(first), end_(end), stride_(stride) {}
  Columns(std::span<const int> list) : list_(list) {}

  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t j = first_; j < end_; j += stride_) {
      visit(j);
    }
    for (const int j : list_) {
      visit(static_cast<std::size_t>(j));
    }
  }

 private:
  std::size_t first_ = 0;
  std::size_t end_ = 0;
  std::size_t stride_ = 1;
  std::span<const int> list_{};
};

/// Gives each column a colour, so that no two of one colour share a row.
class Colouring {
 public:
  /// Makes room for patterns with up to `size` rows and columns. Nothing else allocates.
  void make_room(std::size_t size);

  /// The result depends on the pattern alone.
  void colour(const Pattern& pattern);

  [[nodiscard]] std::size_t colours() const { return colours_; }
  [[nodiscard]] std::span<const int> columns_of(std::size_t colour) const {
    return {columns_.begin() + starts_[colour], columns_.begin() + starts_[colour + 1]};
  }

 private:
  bool claim_rows(std::span<const int> rows);

  std::size_t colours_ = 0;
  std::vector<int> starts_;   // Where each colour begins in columns_.
  std::vector<int> columns_;  // The columns, sorted by colour.
  std::vector<int> waiting_;  // The columns that have no colour yet.
  std::vector<int> owners_;   // For each row, the last colour that has an entry in it.
};

/// The columns of a matrix that one sample gives: those of a colour or, without a colouring, those
/// that lie a band's width apart.
class ColumnGroups {
 public:
  ColumnGroups(const MatrixView& a, const Colouring* colouring)
      : colouring_(colouring),
        size_(a.size()),
        width_(std::min(size_, a.band().lower + a.band().upper + 1)) {}

  [[nodiscard]] std::size_t count() const {
    return colouring_ != nullptr ? colouring_->colours() : width_;
  }
  Columns operator[](std::size_t group) const {
    return colouring_ != nullptr ? Columns(colouring_->columns_of(group))
                                 : Columns(group, size_, width_);
  }

 private:
  const Colouring* colouring_;
  std::size_t size_;
  std::size_t width_;
};

}  // namespace smoothdae::jacobian
