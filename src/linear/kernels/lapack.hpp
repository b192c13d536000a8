// LAPACK's factorisations, brought into the forms that our solves take. The arguments and results
// are those of dense_kernels.hpp and band_kernels.hpp.
#pragma once

#include <cstddef>
#include <optional>

#include "linear/kernels/band_kernels.hpp"

namespace smoothdae::linear {

/// `pivots` and `scratch` are room for n entries.
bool factor_by_lapack(std::size_t n, double* a, int* order, int* pivots, double* scratch);

std::optional<std::size_t> factor_band_by_lapack(const BandLayout& layout, double* a,
                                                 int* exchanges);

}  // namespace smoothdae::linear
