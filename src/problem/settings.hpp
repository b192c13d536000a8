// What a Problem and its Options mean to the core.
#pragma once

#include <algorithm>
#include <cstddef>

#include "base/pattern.hpp"
#include "base/shape.hpp"
#include "linear/gmres.hpp"
#include "linear/matrix_formats.hpp"
#include "problem/explicit_form.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"

namespace smoothdae::problem {

inline Shape shape_of(const Problem& problem) {
  return {problem.y0.size(), problem.band, problem.sparse.has_value()};
}

inline Blocks blocks_of(const Problem& problem) {
  return {problem.y0.size(), problem.quadratures.count, problem.sensitivities.size()};
}

inline bool has_high_index(const Problem& problem) {
  return std::ranges::any_of(problem.indices, [](int index) { return index > 1; });
}

// These two ask the residual, or else the explicit form.
inline bool has_jacobian(const Problem& problem) {
  return problem.jacobian || (problem.explicit_form && problem.explicit_form->jacobian);
}
inline bool has_derivative(const Problem& problem) {
  return static_cast<bool>(problem.derivative) ||
         (problem.explicit_form && problem.explicit_form->derivative);
}

/// The pattern of a sparse problem, with the entries of its explicit form's M if that is not null.
Pattern whole_pattern(const Problem& problem, const ConstantMass* mass);

/// Room for the matrices of a problem that has passed its checks.
linear::OwnedMatrices matrices_for(const Problem& problem, const ConstantMass* mass);

/// For a run that works to that share of the tolerances.
linear::GmresSettings gmres_settings(const Krylov& krylov, std::size_t size, double strictness = 1);

/// The share of the tolerances that a run works to.
double strictness(const Tolerance& rtols, const Controller& controller, RankGroup ranks = {});

double tolerance_of(const Tolerance& tolerance, std::size_t component);
/// It is zero if no entry is positive.
double smallest_positive(const Tolerance& tolerance, RankGroup ranks = {});

}  // namespace smoothdae::problem
