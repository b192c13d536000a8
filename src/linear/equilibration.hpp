// Row scaling for the iteration matrix of a problem of index 2 or 3, or of a badly scaled one.
//
// At such an index the rows differ in size by powers of cj, so partial pivoting would pass over the
// constraints and leave them the round-off of the other rows. See Petzold and Lotstedt, SIAM J.
// Sci. Stat. Comput. 7 (1986) 720.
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

/// Whether the rows differ so much in size that pivoting cannot be trusted, beyond the `usual`
/// ratio. `scratch` has an entry for each.
bool has_uneven_rows(const MatrixView& a, double usual, std::span<double> scratch);

/// Like equilibrate_rows(), but with sizes of the variables that the matrix itself suggests: those
/// which bring the logarithms of all entries nearest to zero, in the sense of least squares
/// (Curtis and Reid, J. Inst. Maths Applics 10 (1972) 118). The result hardly depends on the units
/// of variables and equations.
void balance_rows(const MatrixView& a, std::span<double> scales, std::span<double> scratch);

}  // namespace smoothdae::linear
