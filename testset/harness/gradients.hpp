// The ways to compute a gradient by the adjoint method.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <vector>

#include "harness/combinations.hpp"
#include "smoothdae/gradient.hpp"

namespace smoothdae::testset {

/// The one thing that a problem is given beside its functions.
enum class Source { by_hand, templated, derivative, jacobian, differences };

std::string name_of(Source source);

inline constexpr std::array all_sources = {Source::by_hand, Source::templated, Source::derivative,
                                           Source::jacobian, Source::differences};

/// Without directions. Its quadratures and derived quantities have that source too, but for a
/// Jacobian, which leaves them to differences.
Problem statement_for(Source source, LinearMethod linear, const SensitivityProblem& problem);

/// The integrand of Q with one value for each unknown, and no pullback. Its Jacobian is diagonal,
/// so it takes one tangent or difference, where the sum as a single value takes one for each.
Functions terms_of_q(Source source, std::size_t unknowns);

/// Both tolerances are `tol`.
Options options_for(const SensitivityProblem& problem, double tol);

/// That quantity of a statement, in a run that ends at `end`. A quadrature must be known at the
/// end, and the statement may have only one, and only one derived quantity.
Objective objective_for(const Reference& known, const Problem& statement, double end);

/// As errors_of() for forward sensitivities, with one gradient for each reference.
Errors errors_of(const Problem& statement, const std::vector<Reference>& references,
                 const std::vector<Gradient>& gradients);

}  // namespace smoothdae::testset
