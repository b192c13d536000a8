// Square sparse matrices, row by row. Indices start at 0.
#pragma once

#include <cstddef>
#include <vector>

namespace smoothdae::support {

struct Entry {
  std::size_t column;
  double value;
};

/// Its entries are in no particular order.
using SparseRow = std::vector<Entry>;
using SparseMatrix = std::vector<SparseRow>;

/// Lists the old index of each new one.
using Order = std::vector<std::size_t>;

Order natural_order(std::size_t n);

/// Lists the new index of each old one.
Order inverse(const Order& order);

/// Puts both the rows and the columns in this order.
SparseMatrix reordered(SparseMatrix a, const Order& order);

/// Each row of the result has its entries in order.
SparseMatrix transposed(const SparseMatrix& a);

/// The values are those of IPAR(9).
enum class Norm { maximum = 0, sum = 1, euclidean = 2 };

double norm_of(const SparseRow& row, Norm norm);

}  // namespace smoothdae::support
