#include "problem/settings.hpp"

#include <algorithm>
#include <cmath>

#include "linear/klu.hpp"

namespace smoothdae::problem {

Pattern whole_pattern(const Problem& problem, const ConstantMass* mass) {
  const Pattern given(problem.y0.size(), problem.sparse->pattern);
  return mass != nullptr ? given.united_with(mass->pattern()) : given;
}

linear::OwnedMatrices matrices_for(const Problem& problem, const ConstantMass* mass) {
  const Shape shape = shape_of(problem);
  linear::OwnedMatrices matrices{shape};
  if (has_derivative(problem) && !problem.krylov) {
    matrices.seeds.reshape(shape);
  }
  // A full dF/dy' is found by differences, which whoever writes a Jacobian wants to be spared.
  const bool has_full_mass = !problem.jacobian && mass == nullptr;
  if (problem.sparse) {
    matrices.sparse.emplace(
        whole_pattern(problem, mass),
        linear::SparseSystem::Settings{problem.sparse->pattern.empty(), has_full_mass},
        linear::klu_maker());
  } else if (!problem.krylov) {
    const std::size_t narrow = mass != nullptr ? 0 : jacobian::MassMatrix::narrow_width;
    matrices.matrix.resize(shape.padded_storage());
    matrices.mass.resize(std::max(narrow, has_full_mass ? shape.width() : 0) * shape.size);
  }
  return matrices;
}

linear::GmresSettings gmres_settings(const Krylov& krylov, std::size_t size, double strictness) {
  const std::size_t dimension = std::min(krylov.dimension, size);
  return {dimension, krylov.orthogonalized.value_or(dimension), krylov.restarts,
          krylov.tolerance * strictness};
}

// Holding the local error of order 5 to Tol makes the global error go as Tol^(5/6). Tightening by
// a further Tol^(1/5) makes up for that: Soderlind and Wang, J. Comput. Appl. Math. 185 (2006) 225.
// The factor never loosens a tolerance, and never takes one near round-off.
double strictness(const Tolerance& rtols, const Controller& controller, RankGroup ranks) {
  constexpr double unchanged = 1e-2;
  constexpr double tightest = 1e-13;
  const double smallest = smallest_positive(rtols, ranks);
  const double rtol = smallest > 0 ? std::min(smallest, unchanged) : unchanged;
  const double factor = std::pow(rtol / unchanged, controller.proportionality);
  return std::min(std::max(factor, tightest / rtol), 1.0);
}

double tolerance_of(const Tolerance& tolerance, std::size_t component) {
  return tolerance.values()[tolerance.values().size() == 1 ? 0 : component];
}

double smallest_positive(const Tolerance& tolerance, RankGroup ranks) {
  double smallest = HUGE_VAL;
  for (const double value : tolerance.values()) {
    smallest = value > 0 ? std::min(smallest, value) : smallest;
  }
  smallest = ranks.minimum(smallest);
  return std::isinf(smallest) ? 0 : smallest;
}

}  // namespace smoothdae::problem
