// Two ways in which a matrix lets Newton's iteration converge, and the step pass, to a wrong
// result.
#pragma once

#include "method/method.hpp"

namespace smoothdae::method::newton {

/// Whether there may be any, as far as a stored matrix tells.
bool has_algebraic_equations(const linear::LinearSolver& solver);

/// A step that is too long for a growing mode damps it, so that its error never shows. With the
/// rate r, the determinant has a factor cj - r, and so changes its sign. Returns newton_failed
/// then, unless so many `failures` of this step show that shorter ones do not help.
[[gnu::noinline]] Status check_for_growth(const Context& context, double cj, int failures);

/// A matrix with entries missing may be far too large for the slow modes. Their updates are then
/// tiny whatever their errors are. The solution moves in those modes, so this moves it along y',
/// from the prediction whose residual is in the scratch. Returns newton_failed if the matrix does
/// not take a hundredth of that back.
[[gnu::noinline]] Status check_the_slow_modes(const Context& context, const Iterate& at);

}  // namespace smoothdae::method::newton
