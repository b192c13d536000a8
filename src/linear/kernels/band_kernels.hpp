// Gaussian elimination with partial pivoting on a band matrix, in LAPACK's storage.
//
// As for a dense matrix, the factors are L, the inverse of D, and a unit U. As in LAPACK, an
// exchange of rows leaves the earlier columns of L alone.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "linear/kernels/side_by_side.hpp"

namespace smoothdae::linear {

/// The storage of a band. Each column has `lower` spare entries on top, for fill-in by pivoting.
struct BandLayout {
  std::size_t size = 0;
  std::size_t lower = 0;
  std::size_t upper = 0;

  [[nodiscard]] std::size_t stride() const { return 2 * lower + upper + 1; }
  /// The offset of entry (j, j). Entry (j + i, j) is i further, and (j, j + i) i (stride - 1).
  [[nodiscard]] std::size_t diagonal(std::size_t j) const { return j * stride() + lower + upper; }
};

/// Up to this half-width the loops over a column are unrolled.
inline constexpr std::size_t widest_unrolled_band = 8;

/// Row k is exchanged with row k + exchanges[k]. Returns the number of diagonals of U above the
/// main one, or nothing at an unusable pivot.
std::optional<std::size_t> factor_band(const BandLayout& layout, double* a, int* exchanges);

/// Overwrites b with the solution. `reach` is what the factorisation returned.
void solve_band(const BandLayout& layout, std::size_t reach, const double* a, const int* exchanges,
                double* b);

/// Solves for two right-hand sides in place, with one pass over the factors.
void solve_band(const BandLayout& layout, std::size_t reach, const double* a, const int* exchanges,
                double* b, double* c);

/// Returns how many rows of scratch the next function needs. That is bounded for a given bandwidth.
std::size_t band_window(const BandLayout& layout);

/// Solves for four right-hand sides, whose rows pass through the sliding window.
void solve_band(const BandLayout& layout, std::size_t reach, const double* a, const int* exchanges,
                const SideBySide& b, const Scaling& scaling, std::span<Row> window);

}  // namespace smoothdae::linear
