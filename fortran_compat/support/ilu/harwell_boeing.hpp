// The Harwell-Boeing exchange format for sparse matrices.
#pragma once

#include <span>
#include <string>

#include "support/ilu/sparse_matrix.hpp"

namespace smoothdae::support {

/// The lines of a file of type RUA with one full right-hand side. The reals lose no digits.
std::string harwell_boeing(const SparseMatrix& a, std::span<const double> b);

}  // namespace smoothdae::support
