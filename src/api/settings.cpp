#include "api/settings.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::api {

linear::GmresSettings gmres_settings(const Krylov& krylov, std::size_t size) {
  const std::size_t dimension = std::min(krylov.dimension, size);
  return {dimension, krylov.orthogonalized.value_or(dimension), krylov.restarts, krylov.tolerance};
}

// Holding the local error of order 5 to Tol makes the global error go as Tol^(5/6). Tightening by
// a further Tol^(1/5) makes up for that: Soderlind and Wang, J. Comput. Appl. Math. 185 (2006) 225.
// The factor never loosens a tolerance, and never takes one near round-off.
double strictness(const Tolerance& rtols, const Controller& controller, linear::Team team) {
  constexpr double unchanged = 1e-2;
  constexpr double tightest = 1e-13;
  const double smallest = smallest_positive(rtols, team);
  const double rtol = smallest > 0 ? std::min(smallest, unchanged) : unchanged;
  const double factor = std::pow(rtol / unchanged, controller.proportionality);
  return std::min(std::max(factor, tightest / rtol), 1.0);
}

double tolerance_of(const Tolerance& tolerance, std::size_t i) {
  return tolerance.values()[tolerance.values().size() == 1 ? 0 : i];
}

double smallest_positive(const Tolerance& tolerance, linear::Team team) {
  double smallest = HUGE_VAL;
  for (const double value : tolerance.values()) {
    smallest = value > 0 ? std::min(smallest, value) : smallest;
  }
  smallest = team.minimum(smallest);
  return std::isinf(smallest) ? 0 : smallest;
}

}  // namespace smoothdae::api
