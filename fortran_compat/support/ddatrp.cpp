#include <algorithm>
#include <cstddef>

#include "bdf/history.hpp"
#include "support/support.h"

void ddatrp_(const double* x, const double* xout, double* yout, double* ypout, const int* neq,
             const int* kold, double* phi, const double* psi) {
  using namespace smoothdae;
  const auto size = static_cast<std::size_t>(*neq);
  bdf::Grid grid{.t = *x, .order = std::clamp(*kold, 1, control::highest_order)};
  std::copy_n(psi, grid.order, grid.psi.begin());
  const bdf::History history(grid, {phi, size * static_cast<std::size_t>(grid.order + 1)}, size);
  history.interpolate(*xout, {yout, size}, {ypout, size});
}
