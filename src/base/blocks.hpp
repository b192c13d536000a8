// The layout of a "whole vector". Block 0 holds the state and then the quadratures. Block k + 1
// holds their sensitivities in direction k, in the same order.
#pragma once

#include <cstddef>
#include <span>

namespace smoothdae::inline base {

enum class Part { state, quadratures };

/// The same part of the blocks from `first` up to `end`.
struct Parts {
  Part part = Part::state;
  std::size_t first = 0;
  std::size_t end = 1;
};

struct Blocks {
  std::size_t state = 0;
  std::size_t quadratures = 0;
  std::size_t directions = 0;

  [[nodiscard]] std::size_t stride() const { return state + quadratures; }
  [[nodiscard]] std::size_t size() const { return stride() * (directions + 1); }
  [[nodiscard]] bool is_plain() const { return quadratures == 0 && directions == 0; }

  [[nodiscard]] std::size_t size_of(Part part) const {
    return part == Part::state ? state : quadratures;
  }

  /// The offset of that part of block k in a whole vector.
  [[nodiscard]] std::size_t start_of(Part part, std::size_t k) const {
    return k * stride() + (part == Part::state ? 0 : state);
  }

  template <class Vector>
  [[nodiscard]] auto block(Vector&& whole, std::size_t k) const {
    return std::span(whole).subspan(k * stride(), stride());
  }

  template <class Vector>
  [[nodiscard]] auto part(Vector&& whole, Part part, std::size_t k = 0) const {
    return std::span(whole).subspan(start_of(part, k), size_of(part));
  }

  /// The blocks from 1 on.
  template <class Vector>
  [[nodiscard]] auto sensitivities(Vector&& whole) const {
    return std::span(whole).subspan(stride());
  }

  bool operator==(const Blocks&) const = default;
};

/// Vectors of one size that begin `stride` entries apart. What lies between them is left alone.
struct RightSides {
  std::span<double> entries;
  std::size_t size = 0;
  std::size_t stride = 0;
  std::size_t count = 0;

  std::span<double> operator[](std::size_t k) const { return entries.subspan(k * stride, size); }
};

}  // namespace smoothdae::inline base
