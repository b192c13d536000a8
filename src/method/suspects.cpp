#include "method/suspects.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <utility>

namespace smoothdae::method {
namespace {

constexpr std::size_t most_suspects = 5;
// Entries below this fraction of the largest are not worth naming.
constexpr double least_size = 0.1;

// An entry, by its place in the whole vector of all ranks.
struct Candidate {
  double size = 0;
  std::size_t place = 0;

  bool operator<(const Candidate& other) const {
    return size > other.size || (size == other.size && place < other.place);
  }
};

void keep_the_largest(std::vector<Candidate>& candidates) {
  const auto few = static_cast<std::ptrdiff_t>(std::min(candidates.size(), most_suspects));
  std::partial_sort(candidates.begin(), candidates.begin() + few, candidates.end());
  candidates.resize(static_cast<std::size_t>(few));
}

// Every rank has a copy of the quadratures, so only the first rank lists them.
std::vector<Candidate> candidates_of(std::span<const double> sizes, const Scratch& scratch) {
  const Blocks& blocks = scratch.blocks;
  const std::size_t others = scratch.ranks.total(blocks.state) - blocks.state;
  std::vector<Candidate> candidates;
  candidates.reserve(sizes.size());
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const bool of_the_state = i % blocks.stride() < blocks.state;
    const std::size_t before = of_the_state ? scratch.ranks.first() : others;
    if (of_the_state || scratch.ranks.first() == 0) {
      const double size =
          std::isfinite(sizes[i]) ? std::abs(sizes[i]) : std::numeric_limits<double>::max();
      candidates.push_back({size, i + i / blocks.stride() * others + before});
    }
  }
  return candidates;
}

std::vector<Candidate> largest_of_all_ranks(std::vector<Candidate> candidates, RankGroup ranks) {
  keep_the_largest(candidates);
  std::vector<double> pairs;
  for (const auto& [size, place] : candidates) {
    pairs.insert(pairs.end(), {size, static_cast<double>(place)});
  }
  pairs = ranks.gather(std::move(pairs));
  candidates.clear();
  for (std::size_t k = 0; k < pairs.size(); k += 2) {
    candidates.push_back({pairs[k], static_cast<std::size_t>(pairs[k + 1])});
  }
  keep_the_largest(candidates);
  return candidates;
}

}  // namespace

std::vector<Suspect> largest_entries(std::span<const double> sizes, const Scratch& scratch) {
  const std::vector<Candidate> own = candidates_of(sizes, scratch);
  const std::vector<Candidate> largest = largest_of_all_ranks(own, scratch.ranks);
  std::vector<Suspect> suspects;
  if (largest.empty() || largest[0].size == 0) {
    return suspects;
  }
  const auto square = [&](const Candidate& each) {
    return std::pow(each.size / largest[0].size, 2);
  };
  const double total =
      scratch.ranks.sum(std::transform_reduce(own.begin(), own.end(), 0.0, std::plus(), square));
  const std::size_t stride = scratch.ranks.total(scratch.blocks.state) + scratch.blocks.quadratures;
  for (const Candidate& each : largest) {
    if (each.size >= least_size * largest[0].size) {
      const std::size_t block = each.place / stride;
      const auto direction = block == 0 ? std::nullopt : std::optional(block - 1);
      suspects.push_back({each.place % stride, square(each) / total, direction});
    }
  }
  return suspects;
}

std::vector<Suspect> largest_in_weights(std::span<const double> v, const Scratch& scratch) {
  std::vector<double> sizes(v.size());
  std::ranges::transform(v, scratch.inverse_weights, sizes.begin(), std::multiplies());
  return largest_entries(sizes, scratch);
}

std::vector<Suspect> largest_errors(const Scratch& scratch, Tested tested) {
  const Blocks& blocks = scratch.blocks;
  std::vector<double> sizes(tested.sensitivities ? blocks.size() : blocks.stride());
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const bool counts = tested.quadratures || i % blocks.stride() < blocks.state;
    sizes[i] = counts ? scratch.correction[i] * scratch.tested_weights()[i] : 0;
  }
  return largest_entries(sizes, scratch);
}

std::vector<Suspect> largest_updates(const Scratch& scratch) {
  return largest_in_weights(std::span(scratch.update).first(scratch.blocks.state), scratch);
}

}  // namespace smoothdae::method
