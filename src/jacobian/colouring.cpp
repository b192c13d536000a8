#include "jacobian/colouring.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace smoothdae::jacobian {

void Colouring::make_room(std::size_t size) {
  colours_ = 0;
  starts_.resize(size + 1);
  for (auto* vector : {&columns_, &waiting_, &owners_}) {
    vector->resize(size);
  }
}

// Each colour takes every waiting column that still fits. Long columns are the hardest to place,
// so they go first: Coleman and More, SIAM J. Numer. Anal. 20 (1983) 187.
void Colouring::colour(const Pattern& pattern) {
  const auto rows_of = [&](int j) { return pattern.column(static_cast<std::size_t>(j)); };
  std::span<int> waiting(waiting_.data(), pattern.columns());
  std::iota(waiting.begin(), waiting.end(), 0);
  std::ranges::sort(waiting, {}, [&](int j) { return std::pair(-std::ssize(rows_of(j)), j); });
  std::ranges::fill(owners_, -1);

  std::size_t coloured = 0;
  for (colours_ = 0; !waiting.empty(); ++colours_) {
    std::size_t left = 0;
    for (const int j : waiting) {
      if (claim_rows(rows_of(j))) {
        columns_[coloured++] = j;
      } else {
        waiting[left++] = j;
      }
    }
    waiting = waiting.first(left);
    starts_[colours_ + 1] = static_cast<int>(coloured);
  }
}

// Gives the rows to the present colour. Returns false if it has one of them already.
bool Colouring::claim_rows(std::span<const int> rows) {
  const auto colour = static_cast<int>(colours_);
  const auto owner = [&](int row) -> int& { return owners_[static_cast<std::size_t>(row)]; };
  if (std::ranges::any_of(rows, [&](int row) { return owner(row) == colour; })) {
    return false;
  }
  for (const int row : rows) {
    owner(row) = colour;
  }
  return true;
}

}  // namespace smoothdae::jacobian
