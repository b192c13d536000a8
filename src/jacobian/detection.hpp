// Finds the components on which equations depend, for far fewer samples than components.
//
// Moving a whole block of components shows which rows depend on any of them. Each round splits the
// blocks in four, and blocks that share no row are probed together, like columns of one colour. So
// a pattern with c colours takes about 4 c log4(n) samples.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "base/pattern.hpp"
#include "jacobian/sampler.hpp"

namespace smoothdae::jacobian {

/// Each sample tells one number of a row, so a row with k entries takes k samples, however sparse
/// the others are. From this many entries on it is treated apart, if few rows are like it.
inline constexpr std::size_t least_entries_of_a_full_row = 500;
inline constexpr std::size_t most_full_rows = 8;

/// In rising order.
std::vector<std::size_t> rows_with_at_least(std::size_t entries, const Pattern& pattern);

/// Stores in `found` the entries of dF/dy and dF/dy' in those rows that show at the present point.
/// With `full_rows`, it gives up on full rows and lists them there. They get the whole blocks of
/// components that they have responded to.
Status detect_entries(DependencyProbe& prober, std::size_t size, std::span<const std::size_t> rows,
                      Pattern& found, std::vector<std::size_t>* full_rows = nullptr);

}  // namespace smoothdae::jacobian
