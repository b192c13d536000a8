#include <algorithm>
#include <cstddef>

#include "method/dense_output.hpp"
#include "support/support.h"

void ddatrp_(const double* x, const double* xout, double* yout, double* ypout, const int* neq,
             const int* kold, double* phi, const double* psi) {
  using namespace smoothdae;
  const auto size = static_cast<std::size_t>(*neq);
  method::Grid grid{.t = *x, .order = std::clamp(*kold, 1, control::highest_order)};
  std::copy_n(psi, grid.order, grid.psi.begin());
  const method::DenseOutput solution(grid, {phi, size * static_cast<std::size_t>(grid.order + 1)},
                                     size);
  solution.interpolate(*xout, {yout, size}, {ypout, size});
}
