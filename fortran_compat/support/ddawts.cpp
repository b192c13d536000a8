#include <cstddef>

#include "base/model.hpp"
#include "support/support.h"

void ddawts_(const int* neq, const int* iwt, const double* rtol, const double* atol,
             const double* y, double* wt, double* /*rpar*/, int* /*ipar*/) {
  const auto size = static_cast<std::size_t>(*neq);
  const std::size_t tolerances = *iwt != 0 ? size : 1;
  smoothdae::standard_weights({rtol, tolerances}, {atol, tolerances}, {y, size}, {wt, size});
}
