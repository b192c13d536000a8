// Sums and products of matrices in any form.
#pragma once

#include <span>

#include "smoothdae/matrix.hpp"

namespace smoothdae::inline base {

/// Whether the storage is the diagonal and nothing else.
inline bool is_diagonal(const MatrixView& m) {
  return m.band() == Band{} && m.storage().size() == m.size();
}

/// a = m, where a holds every entry that m does.
void assign(const MatrixView& a, const MatrixView& m);

/// a += factor m, where a holds every entry that m does.
void add_multiple(const MatrixView& a, double factor, const MatrixView& m);

/// sum += factor a v
void add_product(std::span<double> sum, double factor, const MatrixView& a,
                 std::span<const double> v);

/// sum += a^T v, unless the sum is empty.
void add_transposed_product(std::span<double> sum, const MatrixView& a, std::span<const double> v);

/// sizes += |a| |v|: how large the terms are that each row of a v adds up.
void add_row_sizes(std::span<double> sizes, const MatrixView& a, std::span<const double> v);

}  // namespace smoothdae::inline base
