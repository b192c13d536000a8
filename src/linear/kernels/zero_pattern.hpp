// The sparsity pattern of a matrix that is stored dense, and its symbolic elimination, on bit sets.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace smoothdae::linear {

/// Calls visit(i) for each bit i that is set, in rising order.
template <class Visit>
void for_each_bit(std::span<const std::uint64_t> words, Visit visit) {
  for (std::size_t w = 0; w < words.size(); ++w) {
    for (std::uint64_t word = words[w]; word != 0; word &= word - 1) {
      visit(64 * w + static_cast<std::size_t>(std::countr_zero(word)));
    }
  }
}

/// A bit for each entry of an array, set unless the entry is zero.
class ZeroPattern {
 public:
  void resize(std::size_t entries) { words_.assign((entries + 63) / 64, 0); }

  /// Reads the pattern of the entries, and returns whether it differs from the one before.
  bool read(std::span<const double> entries);

  [[nodiscard]] std::size_t non_zeros() const;
  [[nodiscard]] std::span<const std::uint64_t> words() const { return words_; }

 private:
  std::vector<std::uint64_t> words_;
};

/// The pattern of the rows and columns that an elimination has yet to take.
class EliminationGraph {
 public:
  void resize(std::size_t size);

  /// Starts from the pattern of a whole matrix that is stored by columns.
  void load(const ZeroPattern& pattern);

  /// Removes a pivot's row and column, after adding the entries that it fills.
  void eliminate(std::size_t row, std::size_t column);

  /// The first of the remaining columns with the fewest entries.
  [[nodiscard]] std::size_t sparsest_column() const;

  [[nodiscard]] std::span<const std::uint64_t> row(std::size_t i) const { return rows_.line(i); }
  [[nodiscard]] std::span<const std::uint64_t> column(std::size_t j) const {
    return columns_.line(j);
  }
  [[nodiscard]] std::size_t row_length(std::size_t i) const { return rows_.lengths[i]; }
  [[nodiscard]] std::size_t column_length(std::size_t j) const { return columns_.lengths[j]; }
  [[nodiscard]] bool has_row(std::size_t i) const { return rows_.lengths[i] != removed; }
  [[nodiscard]] bool has_column(std::size_t j) const { return columns_.lengths[j] != removed; }

 private:
  static constexpr std::uint16_t removed = UINT16_MAX;

  // All rows, or all columns, each as a set of bits.
  struct Lines {
    std::size_t words = 0;
    std::vector<std::uint64_t> bits;
    std::vector<std::uint16_t> lengths;

    [[nodiscard]] std::span<const std::uint64_t> line(std::size_t i) const {
      return {bits.data() + i * words, words};
    }
    void insert(std::size_t i, std::size_t bit);
    void merge(std::size_t i, std::size_t pivot_line, std::size_t pivot_bit);
  };

  Lines rows_;
  Lines columns_;
};

}  // namespace smoothdae::linear
