#include "base/pattern.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <iterator>
#include <limits>
#include <numeric>
#include <stdexcept>

namespace smoothdae::inline base {
namespace {

// KLU counts in int.
int counted(std::size_t entries) {
  if (entries > static_cast<std::size_t>(std::numeric_limits<int>::max())) {
    throw std::length_error("a sparse matrix has too many entries");
  }
  return static_cast<int>(entries);
}

}  // namespace

// A counting sort by columns, which fills each from its end.
Pattern::Pattern(std::size_t columns, std::span<const Position> positions)
    : starts_(columns + 1), rows_(static_cast<std::size_t>(counted(positions.size()))) {
  for (const Position& position : positions) {
    ++starts_[position.column];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (const auto& [row, column] : positions) {
    rows_[static_cast<std::size_t>(--starts_[column])] = static_cast<int>(row);
  }
  sort_columns();
}

// Sorts the rows of each column, and removes duplicates.
void Pattern::sort_columns() {
  auto kept = rows_.begin();
  for (std::size_t j = 0; j < columns(); ++j) {
    const auto first = rows_.begin() + starts_[j];
    const auto last = rows_.begin() + starts_[j + 1];
    std::sort(first, last);
    const auto end = std::unique(first, last);
    starts_[j] = static_cast<int>(kept - rows_.begin());
    kept = kept == first ? end : std::copy(first, end, kept);
  }
  starts_.back() = static_cast<int>(kept - rows_.begin());
}

Pattern Pattern::diagonal(std::size_t size) {
  Pattern pattern;
  pattern.make_room(size, size);
  std::iota(pattern.starts_.begin(), pattern.starts_.end(), 0);
  std::iota(pattern.rows_.begin(), pattern.rows_.end(), 0);
  return pattern;
}

std::vector<Position> Pattern::positions() const {
  std::vector<Position> result;
  result.reserve(entries());
  for (std::size_t j = 0; j < columns(); ++j) {
    for (const int row : column(j)) {
      result.push_back({static_cast<std::size_t>(row), j});
    }
  }
  return result;
}

Pattern Pattern::united_with(const Pattern& other) const {
  Pattern result;
  result.starts_.resize(starts_.size());
  result.rows_.reserve(entries() + other.entries());
  for (std::size_t j = 0; j < columns(); ++j) {
    std::ranges::set_union(column(j), other.column(j), std::back_inserter(result.rows_));
    result.starts_[j + 1] = counted(result.rows_.size());
  }
  result.rows_.shrink_to_fit();
  return result;
}

void Pattern::make_room(std::size_t columns, std::size_t entries) {
  starts_.assign(columns + 1, 0);
  rows_.resize(std::min<std::size_t>(entries, std::numeric_limits<int>::max()));
}

bool Pattern::read_from(const MatrixView& dense) {
  std::size_t count = 0;
  for (std::size_t j = 0; j < columns(); ++j) {
    const std::span<const double> entries = dense.column(j);
    for (std::size_t i = 0; i < entries.size(); ++i) {
      if (std::bit_cast<std::uint64_t>(entries[i]) == 0) {
        continue;
      }
      if (count == rows_.size()) {
        std::ranges::fill(starts_, 0);
        return false;
      }
      rows_[count++] = static_cast<int>(i);
    }
    starts_[j + 1] = static_cast<int>(count);
  }
  return true;
}

void Pattern::mark_in(const MatrixView& dense) const {
  for (std::size_t j = 0; j < columns(); ++j) {
    const std::span<double> entries = dense.column(j);
    for (const int row : column(j)) {
      double& entry = entries[static_cast<std::size_t>(row)];
      entry = entry == 0 ? -0.0 : entry;
    }
  }
}

}  // namespace smoothdae::inline base
