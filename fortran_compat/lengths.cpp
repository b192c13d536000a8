#include "lengths.hpp"

#include <cmath>

namespace smoothdae::legacy {

double matrix_length(const Call& call, double n) {
  return call.is_banded() ? (band_width(call) + call.iwork[Integer::lower_band]) * n : n * n;
}

double band_difference_length(const Call& call, double n) {
  return 2 * (std::floor(n / band_width(call)) + 1);
}

double krylov_length(const Call& call, double n) {
  const int dimension = call.given_or(Info::krylov_parameters, Integer::krylov_dimension,
                                      call.default_krylov_dimension());
  const int orthogonalized =
      call.given_or(Info::krylov_parameters, Integer::orthogonalized, dimension);
  const double vectors = dimension + 3.0 + (orthogonalized < dimension ? 1 : 0);
  return vectors * n + (dimension + 3.0) * dimension + 1 +
         call.iwork[Integer::preconditioner_reals];
}

}  // namespace smoothdae::legacy
