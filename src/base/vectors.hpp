// Operations on vectors. Every norm and inner product that the solver takes is taken here.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>

#include "base/blocks.hpp"
#include "base/lanes.hpp"
#include "base/rank_group.hpp"

namespace smoothdae::inline base {

/// The spacing of doubles at 1, u = 2^-52.
inline constexpr double round_off = std::numeric_limits<double>::epsilon();
inline constexpr double root_round_off = 0x1p-26;

/// A number between 1/2 and 1 that follows no pattern in j which a model could share: it comes from
/// the fraction of (j + 1)^2 times the golden ratio.
inline double irregular_factor(std::size_t j) {
  constexpr std::uint64_t golden_fraction = 0x9e3779b97f4a7c15;
  const std::uint64_t place = j + 1;
  const auto fraction = static_cast<std::int32_t>(place * place * golden_fraction >> 33U);
  return 0.5 + 0x1p-32 * fraction;
}

// These work on this rank's entries only, without a reduction.

double dot(std::span<const double> a, std::span<const double> b);

/// y += factor x
void add_multiple(std::span<double> y, double factor, std::span<const double> x);

void scale(std::span<double> v, double factor);

/// Unlike memmove this is inlined, and is not slow if the vectors lie a multiple of 4 KiB apart.
void copy(std::span<const double> from, std::span<double> to);

double largest_magnitude(std::span<const double> v);

bool all_finite(std::span<const double> values);

/// Whether all are positive and finite, with finite inverses.
bool are_usable_weights(std::span<const double> weights);

/// A norm of the user's, which replaces ours.
class CustomNorm {
 public:
  [[nodiscard]] virtual double norm(std::span<const double> v,
                                    std::span<const double> weights) const = 0;

 protected:
  ~CustomNorm() = default;
};

/// The root mean square of v[i] / w[i], over the entries of all ranks.
class WeightedNorm {
 public:
  /// A zero among the inverse weights leaves that component out; the divisor stays the size.
  WeightedNorm(std::span<const double> inverse_weights, std::size_t size, RankGroup ranks = {})
      : weights_(inverse_weights),
        size_(size),
        share_(1 / static_cast<double>(std::max<std::size_t>(ranks.total(size), 1))),
        ranks_(ranks) {}

  WeightedNorm(const CustomNorm& custom, std::span<const double> weights)
      : weights_(weights), custom_(&custom) {}

  /// The norm is finite only if every entry is.
  double operator()(std::span<const double> v) const;

  /// The norms of `count` vectors in one pass, without storing them. entries(place) returns an
  /// array with each one's entries. They have the size of `scratch`, which may be overwritten.
  template <std::size_t count, class Entries>
  std::array<double, count> of_each(Entries entries, std::span<double> scratch) const {
    std::array<double, count> norms = ranks_.sum(squares_of_each<count>(entries));
    double total = 0;
    for (double& norm : norms) {
      norm = std::sqrt(norm * share_);
      total += norm;
    }
    const bool plain = scratch.size() == size_ && !std::isinf(total);
    return plain ? norms : each_carefully<count>(entries, scratch);
  }

  /// This rank's sums of weighted squares for those vectors. It ignores a custom norm.
  template <std::size_t count, class Entries>
  [[nodiscard]] std::array<double, count> squares_of_each(Entries entries) const {
    return sums<count>(size_, [&](auto at) {
      auto terms = entries(at);
      for (auto& term : terms) {
        term = square(at, term);
      }
      return terms;
    });
  }

 private:
  template <class Value>
  [[nodiscard]] Value square(Place<Value> at, Value entry) const {
    const Value weighted = entry * at(weights_);
    return weighted * weighted;
  }

  // The slow path, for a custom norm and for squares that overflow.
  [[nodiscard, gnu::noinline]] double carefully(std::span<const double> v) const;

  template <std::size_t count, class Entries>
  [[gnu::noinline]] std::array<double, count> each_carefully(Entries entries,
                                                             std::span<double> scratch) const {
    std::array<double, count> norms{};
    for (std::size_t k = 0; k < count; ++k) {
      for_each_place(scratch.size(), [&](auto at) { at.store(scratch, entries(at)[k]); });
      norms[k] = carefully(scratch);
    }
    return norms;
  }

  std::span<const double> weights_;  // Inverted, unless the norm is custom.
  std::size_t size_ = 0;             // Zero if the norm is custom.
  double share_ = 0;                 // 1 / n, where n counts the entries of all ranks.
  const CustomNorm* custom_ = nullptr;
  RankGroup ranks_;
};

/// The ranks over which that part is distributed. Every rank has its own copy of all quadratures.
inline RankGroup holders_of(Part part, RankGroup ranks) {
  return part == Part::state ? ranks : RankGroup();
}

/// The largest of the norms of those parts of a whole vector. Each has a norm of its own, so that
/// none dilutes the control of another.
double largest_norm(const Blocks& blocks, Parts parts, std::span<const double> v,
                    std::span<const double> inverse_weights, RankGroup ranks = {});

/// The same for `count` vectors in one pass. entries_from(first) returns the argument of
/// WeightedNorm::of_each() for the part that begins at `first`. Returns nothing if a square is not
/// finite.
template <std::size_t count, class EntriesFrom>
std::optional<std::array<double, count>> largest_norms(const Blocks& blocks, Parts parts,
                                                       EntriesFrom entries_from,
                                                       std::span<const double> inverse_weights,
                                                       RankGroup ranks) {
  const std::size_t size = blocks.size_of(parts.part);
  const std::size_t end = size > 0 ? std::max(parts.first, parts.end) : parts.first;
  ranks = end > parts.first ? holders_of(parts.part, ranks) : RankGroup();
  std::array<double, count> largest{};
  double total = 0;
  const auto take = [&](std::span<const double> squares) {
    for (std::size_t i = 0; i < squares.size(); ++i) {
      largest[i % count] = std::max(largest[i % count], squares[i]);
      total += squares[i];
    }
  };
  // On several ranks, the squares of all blocks are collected for a single reduction.
  const auto waiting =
      ranks.is_alone() ? std::span<double>() : ranks.room(count * (end - parts.first));
  for (std::size_t k = parts.first; k < end; ++k) {
    const WeightedNorm norm(blocks.part(inverse_weights, parts.part, k), size);
    const auto squares = norm.squares_of_each<count>(entries_from(blocks.start_of(parts.part, k)));
    if (ranks.is_alone()) {
      take(squares);
    } else {
      std::ranges::copy(squares, waiting.subspan((k - parts.first) * count).begin());
    }
  }
  ranks.sum_in_place(waiting);
  take(waiting);
  for (double& entry : largest) {
    entry =
        std::sqrt(entry * (1 / static_cast<double>(std::max<std::size_t>(ranks.total(size), 1))));
  }
  return std::isfinite(total) ? std::optional(largest) : std::nullopt;
}

}  // namespace smoothdae::inline base
