// Four right-hand sides that go through the factors together, one in each SIMD lane.
//
// The substitutions are written for a Value that is a double or a Row. A lane meets the same
// operations in the same order as a double, and no other lane, so a solution is the same bit for
// bit however many others are found with it.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "base/blocks.hpp"
#include "base/lanes.hpp"
#include "base/vectors.hpp"

namespace smoothdae::linear {

/// The entries that the four have in one row. It is aligned whatever the instruction set.
struct alignas(sizeof(Lanes)) Row {
  Lanes lanes{};

  Row() = default;
  explicit Row(const Lanes& entries) : lanes(entries) {}
  ~Row() = default;

  // GCC makes a trivial copy in halves, and a load that spans two recent stores stalls.
  // NOLINTBEGIN(modernize-use-equals-default,bugprone-unhandled-self-assignment,cert-oop54-cpp)
  Row(const Row& other) : lanes(other.lanes) {}
  Row& operator=(const Row& other) {
    lanes = other.lanes;
    return *this;
  }
  // NOLINTEND(modernize-use-equals-default,bugprone-unhandled-self-assignment,cert-oop54-cpp)

  void operator+=(const Row& other) { lanes += other.lanes; }
  void operator-=(const Row& other) { lanes -= other.lanes; }
  void operator*=(double factor) { lanes *= factor; }
  friend Row operator*(const Row& row, double factor) { return Row(row.lanes * factor); }
  friend Row operator*(double factor, const Row& row) { return Row(factor * row.lanes); }
};

/// Makes a solve with the factors of A give x = factor A^-1 diag(rows) b.
struct Scaling {
  std::span<const double> rows{};  ///< Empty for all ones.
  double factor = 1;

  void before(std::span<double> b) const {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      b[i] *= rows[i];
    }
  }

  void after(std::span<double> x) const {
    if (factor != 1) {
      scale(x, factor);
    }
  }
};

/// Interleaves four right-hand sides into Rows, and separates them again.
class SideBySide {
 public:
  static constexpr std::size_t width = sizeof(Lanes) / sizeof(double);

  /// Takes the sides from `first` on. Spare lanes repeat the last side, and write the same result.
  SideBySide(const RightSides& b, std::size_t first) {
    for (std::size_t lane = 0; lane < width; ++lane) {
      sides_[lane] = b[std::min(first + lane, b.count - 1)];
    }
  }

  /// Fills `rows` with those from `first` on, each times its scale if there are any.
  void read(std::size_t first, std::span<Row> rows, std::span<const double> scales = {}) const {
    const auto [p, q, r, s] = sides_;
    const auto put = [&](std::size_t k, const Lanes& entries) {
      rows[k].lanes = scales.empty() ? entries : entries * scales[first + k];
    };
    std::size_t k = 0;
    for (; k + 2 <= rows.size(); k += 2) {
      const Place<HalfLanes> two{first + k};
      const Lanes even = {two(p)[0], two(p)[1], two(r)[0], two(r)[1]};
      const Lanes odd = {two(q)[0], two(q)[1], two(s)[0], two(s)[1]};
      put(k, Lanes{even[0], odd[0], even[2], odd[2]});
      put(k + 1, Lanes{even[1], odd[1], even[3], odd[3]});
    }
    if (const std::size_t i = first + k; k < rows.size()) {
      put(k, Lanes{p[i], q[i], r[i], s[i]});
    }
  }

  /// Writes the rows back from `first` on, with every entry times the factor.
  void write(std::size_t first, std::span<const Row> rows, double factor = 1) const {
    const auto sides = sides_;
    std::size_t k = 0;
    for (; k + 2 <= rows.size(); k += 2) {
      const Lanes upper = rows[k].lanes * factor;
      const Lanes lower = rows[k + 1].lanes * factor;
      for (std::size_t lane = 0; lane < width; ++lane) {
        Place<HalfLanes>{first + k}.store(sides[lane], HalfLanes{upper[lane], lower[lane]});
      }
    }
    if (k < rows.size()) {
      const Lanes last = rows[k].lanes * factor;
      for (std::size_t lane = 0; lane < width; ++lane) {
        sides[lane][first + k] = last[lane];
      }
    }
  }

 private:
  std::array<std::span<double>, width> sides_{};
};

}  // namespace smoothdae::linear
