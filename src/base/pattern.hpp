// Where the entries of a sparse matrix stand, by compressed columns.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "smoothdae/matrix.hpp"

namespace smoothdae::inline base {

class Pattern {
 public:
  Pattern() = default;
  /// The positions may come in any order, and more than once.
  Pattern(std::size_t columns, std::span<const Position> positions);
  static Pattern diagonal(std::size_t size);

  [[nodiscard]] std::size_t columns() const { return starts_.empty() ? 0 : starts_.size() - 1; }
  [[nodiscard]] std::size_t entries() const { return starts_.empty() ? 0 : start(columns()); }
  /// The rows of column j, in rising order.
  [[nodiscard]] std::span<const int> column(std::size_t j) const {
    return rows().subspan(start(j), start(j + 1) - start(j));
  }
  [[nodiscard]] std::span<const int> starts() const { return starts_; }
  [[nodiscard]] std::span<const int> rows() const { return {rows_.data(), entries()}; }
  [[nodiscard]] std::vector<Position> positions() const;

  /// The square matrix that has this pattern, with its entries at the start of `room`.
  [[nodiscard]] MatrixView view(std::span<double> room) const {
    return {room.first(entries()), starts(), rows()};
  }

  /// The union of the two patterns.
  [[nodiscard]] Pattern united_with(const Pattern& other) const;

  // A dense matrix can encode its own pattern: a zero outside the pattern is +0, and one inside it
  // is -0. Unlike a tiny number as the marker, that changes no result.

  /// Makes room for read_from(), which then allocates nothing.
  void make_room(std::size_t columns, std::size_t entries);
  /// Reads the pattern. Returns false, and leaves it empty, if the entries exceed the room.
  bool read_from(const MatrixView& dense);
  /// Turns the zeros that lie inside the pattern into -0.
  void mark_in(const MatrixView& dense) const;

 private:
  [[nodiscard]] std::size_t start(std::size_t j) const {
    return static_cast<std::size_t>(starts_[j]);
  }
  void sort_columns();

  std::vector<int> starts_;
  std::vector<int> rows_;  // It may have room to spare.
};

}  // namespace smoothdae::inline base
