// The iteration matrix for one sample per colour of its pattern.
//
// No pattern is trusted, since an entry can vanish at one point and not at the next. So one more
// sample checks each matrix, and now and then every entry is looked at.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "base/pattern.hpp"
#include "jacobian/colouring.hpp"
#include "jacobian/sampler.hpp"

namespace smoothdae::jacobian {

/// What the evaluations so far have shown about the colours.
struct ColourState {
  int colours = 0;  ///< The colours of the stored matrix's pattern, or 0 if unknown.
  /// For a dense matrix, the residual calls that failed checks have wasted, less those saved since.
  /// For a sparse one, the number of evaluations that are to skip the check.
  int debt = 0;

  /// For a dense matrix colours cost passes over it too, so they must save a quarter of the calls.
  [[nodiscard]] bool colours_pay(std::size_t size) const {
    return colours > 0 && 4 * static_cast<std::size_t>(colours + 1) <= 3 * size;
  }

  /// The residual calls of the next evaluation, if its check passes. Colouring pauses once failed
  /// checks have wasted more calls than one evaluation by columns takes.
  [[nodiscard]] std::size_t dense_cost(std::size_t size) const {
    const bool by_colours = colours_pay(size) && static_cast<std::size_t>(debt) <= size;
    return by_colours ? static_cast<std::size_t>(colours) + 1 : size;
  }

  bool operator==(const ColourState&) const = default;
};

/// How hard an evaluation looks for entries outside the known pattern.
enum class Care {
  usual,
  close,     ///< It looks at every entry, because LookSchedule says so.
  thorough,  ///< The same, because a new matrix has just failed.
};

/// When to look at every entry. One that is too weak for the check can still matter, as where it
/// keeps a law of conservation.
struct LookSchedule {
  static constexpr int longest_gap = 128;
  static constexpr int longest_rise = 25;

  int evaluations = 0;  ///< It wraps from 2 * longest_gap back to longest_gap.
  /// How often cj has halved since the last close look. It is at least -longest_rise.
  int halvings = 0;

  /// Takes note of an evaluation. `last_cj` is that of the one before, or 0.
  Care next(double cj, double last_cj);

  bool operator==(const LookSchedule&) const = default;
};

/// A pattern, its colours, and room for a matrix that has it.
struct Sparsity {
  const Pattern& pattern;
  const Colouring& colouring;
  std::span<double> room;

  [[nodiscard]] MatrixView matrix() const { return pattern.view(room); }
};

/// The pattern and the colours of a dense matrix. They follow from the stored matrix, so they may
/// be lost at any time between calls.
struct ColourCache {
  Pattern pattern;
  Colouring colouring;
  std::optional<std::int64_t> stamp;  ///< The hash of the matrix that these belong to.

  void reshape(std::size_t size);
};

/// Evaluates a dense matrix with the last one's colours, or column by column if the check fails.
class DenseSampling {
 public:
  /// `room` is scratch for as many entries as the matrix has.
  DenseSampling(const MatrixView& a, ColourState& state, ColourCache& cache, std::span<double> room)
      : a_(a), state_(state), cache_(cache), room_(room) {}

  /// `stamp` is the hash of the previous matrix. The cache's own stamp is cleared.
  Status evaluate(Sampler& sampler, Increments increments, Care care, std::int64_t stamp);

  /// The pattern and the colours after evaluate(), or nothing if colouring does not pay.
  [[nodiscard]] std::optional<Sparsity> sparsity() const;

 private:
  Finding try_colours(Sampler& sampler, Increments increments);
  void read_pattern();

  const MatrixView& a_;
  ColourState& state_;
  ColourCache& cache_;
  std::span<double> room_;
};

}  // namespace smoothdae::jacobian
