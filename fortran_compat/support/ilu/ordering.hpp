// An order of the unknowns that keeps the entries, and so the fill, near the diagonal.
#pragma once

#include "support/ilu/sparse_matrix.hpp"

namespace smoothdae::support {

/// The reverse Cuthill-McKee order of the graph of A + A^T, which need not be connected.
Order reverse_cuthill_mckee(const SparseMatrix& a);

}  // namespace smoothdae::support
