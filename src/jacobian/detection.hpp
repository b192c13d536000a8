// Finds the components on which equations depend, for far fewer samples than components.
//
// Moving a whole block of components shows which rows depend on any of them. Each round splits the
// blocks in four, and blocks that share no row are probed together, like columns of one colour. So
// a pattern with c colours takes about 4 c log4(n) samples.
#pragma once

#include <cstddef>
#include <span>

#include "base/pattern.hpp"
#include "jacobian/sampler.hpp"

namespace smoothdae::jacobian {

/// Stores in `found` the entries of dF/dy and dF/dy' in those rows that show at the present point.
Status detect_entries(DependencyProbe& prober, std::size_t size, std::span<const std::size_t> rows,
                      Pattern& found);

}  // namespace smoothdae::jacobian
