#include "linear/kernels/zero_pattern.hpp"

#include <algorithm>

#include "base/lanes.hpp"

namespace smoothdae::linear {
namespace {

// Returns a word whose bit i is set if entry i is not zero. There are at most 64 entries.
std::uint64_t non_zero_bits(std::span<const double> entries) {
  using Bits = std::uint64_t __attribute__((vector_size(sizeof(Lanes))));
  Bits found{};
  Bits weights = {1, 2, 4, 8};
  std::size_t i = 0;
#pragma GCC unroll 16
  for (; i + 4 <= entries.size(); i += 4) {
    found |= std::bit_cast<Bits>(Place<Lanes>{i}(entries) != 0) & weights;
    weights <<= 4U;
  }
  std::uint64_t word = found[0] | found[1] | found[2] | found[3];
  for (; i < entries.size(); ++i) {
    word |= (entries[i] != 0 ? std::uint64_t{1} : 0) << i;
  }
  return word;
}

}  // namespace

bool ZeroPattern::read(std::span<const double> entries) {
  const std::span<std::uint64_t> words = words_;
  return vectorised([=] {
    std::uint64_t changes = 0;
    for (std::size_t w = 0; w < words.size(); ++w) {
      const std::span<const double> rest = entries.subspan(64 * w);
      const std::uint64_t word =
          rest.size() >= 64 ? non_zero_bits(rest.first(64)) : non_zero_bits(rest);
      changes |= words[w] ^ word;
      words[w] = word;
    }
    return changes != 0;
  });
}

// Processors with AVX2 also count bits in one instruction.
std::size_t ZeroPattern::non_zeros() const {
  return vectorised([=, this] {
    std::size_t count = 0;
    for (const std::uint64_t word : words_) {
      count += static_cast<std::size_t>(std::popcount(word));
    }
    return count;
  });
}

void EliminationGraph::Lines::insert(std::size_t i, std::size_t bit) {
  bits[i * words + bit / 64] |= std::uint64_t{1} << (bit % 64);
  ++lengths[i];
}

// Line i gains the entries of the pivot's line as fill-in, and loses the entry that is eliminated.
void EliminationGraph::Lines::merge(std::size_t i, std::size_t pivot_line, std::size_t pivot_bit) {
  std::uint64_t* const own = &bits[i * words];
  const std::span<const std::uint64_t> pivots = line(pivot_line);
  int length = 0;
  for (std::size_t w = 0; w < pivots.size(); ++w) {
    own[w] |= pivots[w];
    length += std::popcount(own[w]);
  }
  own[pivot_bit / 64] ^= std::uint64_t{1} << (pivot_bit % 64);
  lengths[i] = static_cast<std::uint16_t>(length - 1);
}

void EliminationGraph::resize(std::size_t size) {
  for (Lines* lines : {&rows_, &columns_}) {
    lines->words = (size + 63) / 64;
    lines->bits.resize(size * lines->words);
    lines->lengths.resize(size);
  }
}

void EliminationGraph::load(const ZeroPattern& pattern) {
  for (Lines* lines : {&rows_, &columns_}) {
    std::ranges::fill(lines->bits, 0);
    std::ranges::fill(lines->lengths, 0);
  }
  const std::size_t size = rows_.lengths.size();
  std::size_t j = 0;
  for_each_bit(pattern.words(), [&](std::size_t place) {
    while (place >= (j + 1) * size) {
      ++j;
    }
    rows_.insert(place - j * size, j);
    columns_.insert(j, place - j * size);
  });
}

void EliminationGraph::eliminate(std::size_t row, std::size_t column) {
  vectorised([=, this] {
    for_each_bit(columns_.line(column), [&](std::size_t i) {
      if (i != row) {
        rows_.merge(i, row, column);
      }
    });
    for_each_bit(rows_.line(row), [&](std::size_t j) {
      if (j != column) {
        columns_.merge(j, column, row);
      }
    });
    rows_.lengths[row] = removed;
    columns_.lengths[column] = removed;
  });
}

// Each key has the length in its upper 16 bits and the index in its lower ones. So a single minimum
// finds the column, and the loop has no branches.
std::size_t EliminationGraph::sparsest_column() const {
  return vectorised([=, this] {
    std::uint32_t least = UINT32_MAX;
    const auto size = static_cast<std::uint32_t>(columns_.lengths.size());
    for (std::uint32_t j = 0; j < size; ++j) {
      least = std::min(least, std::uint32_t{columns_.lengths[j]} << 16U | j);
    }
    return least & UINT16_MAX;
  });
}

}  // namespace smoothdae::linear
