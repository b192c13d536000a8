#include "linear/triplet_lu.hpp"

#include <algorithm>

namespace smoothdae::linear {
namespace {

void add_up(std::span<const MassEntry> list, const MatrixView& a) {
  std::ranges::fill(a.storage(), 0.0);
  for (const auto& [row, column, value] : list) {
    a(row, column) += value;
  }
}

}  // namespace

Pattern pattern_of(std::size_t size, std::span<const MassEntry> list) {
  std::vector<Position> positions;
  positions.reserve(list.size());
  for (const MassEntry& entry : list) {
    positions.push_back({entry.row, entry.column});
  }
  return {size, positions};
}

TripletMatrix::TripletMatrix(std::size_t size, std::span<const MassEntry> list)
    : pattern(pattern_of(size, list)), entries(pattern.entries()) {
  add_up(list, view());
}

bool TripletLu::factor(std::size_t size, std::span<const MassEntry> list) {
  if (is_sparse_) {
    pattern_ = pattern_of(size, list);
    sparse_.reshape(pattern_);
    add_up(list, pattern_.view(sparse_.entries()));
    return sparse_.factor(pattern_, RowScaling::by_the_elimination);
  }
  constexpr std::size_t most_entries = 1U << 24U;
  std::size_t width = 0;
  for (const auto& [row, column, value] : list) {
    width = std::max(width, std::max(row, column) - std::min(row, column));
  }
  const Shape shape{size, 3 * width < size ? std::optional(Band{width, width}) : std::nullopt};
  if (shape.padded_storage() > most_entries) {
    return false;
  }
  full_.reshape(shape);
  add_up(list, full_.matrix());
  return full_.factor();
}

void TripletLu::solve(std::span<double> b) {
  if (is_sparse_) {
    sparse_.solve(pattern_, b);
  } else {
    full_.solve(b);
  }
}

}  // namespace smoothdae::linear
