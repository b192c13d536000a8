// Gaussian elimination with partial pivoting on a dense matrix: P A = L D U.
//
// `a` holds n columns of n entries. Every factorisation leaves the same form there, so any solve
// can follow it: L below the diagonal, the inverse of D on it, and U above. L and U have unit
// diagonals, so that one unknown follows from the last by a product and a difference. `order` comes
// in as 0, 1, 2, ... and is permuted like the rows. A factorisation fails at an unusable pivot.
#pragma once

#include <cstddef>

#include "linear/kernels/side_by_side.hpp"

namespace smoothdae::linear {

using DenseFactor = bool (*)(std::size_t n, double* a, int* order);
/// Overwrites b with the solution. `scratch` has n entries.
template <class Value>
using DenseSolve = void (*)(std::size_t n, const double* a, const int* order, Value* b,
                            Value* scratch);

inline constexpr std::size_t largest_unrolled_factor = 8;
inline constexpr std::size_t largest_unrolled_solve = 16;

/// These return fully unrolled kernels for the size n, from 1 up to the limits above.
DenseFactor unrolled_factor(std::size_t n);
DenseSolve<double> unrolled_solve(std::size_t n);
DenseSolve<Row> unrolled_solve_of_rows(std::size_t n);

/// These take four columns at a time, and serve any size.
bool factor_blocked(std::size_t n, double* a, int* order);
template <class Value>
void solve_blocked(std::size_t n, const double* a, const int* order, Value* b, Value* scratch);

}  // namespace smoothdae::linear
