// Row scaling for the iteration matrix of a problem of index 2 or 3.
//
// Its rows differ in size by powers of cj, so partial pivoting would pass over the constraints and
// leave them the round-off of the other rows. See Petzold and Lotstedt, SIAM J. Sci. Stat. Comput.
// 7 (1986) 720.
#pragma once

#include <span>

#include "smoothdae/matrix.hpp"

namespace smoothdae::linear {

/// The power of two that brings a row's largest magnitude into [1, 2), or 1 if there is none.
double scale_for(double largest);

/// Multiplies each row by a power of two, which it stores in `scales`, so that its largest term is
/// near 1 when each variable of index m has the size cj^(m-1). The columns themselves can stay as
/// they are, since their scale has no effect on pivoting.
void equilibrate_rows(const MatrixView& a, std::span<const int> indices, double cj,
                      std::span<double> scales);

}  // namespace smoothdae::linear
