// Points at which an equation is flat in its own unknown, as q |q| = dp is where the flow q is
// zero.
//
// The slope of q is infinite there, and an error e in dp moves q by sqrt(e). So no step is short
// enough for the error test, and Newton's iteration has no tangent to follow. But q follows from
// the other variables, and need be no more accurate than they make it. So its weight gets a floor:
// the move that changes its equation as much as a thousandth of the others' tolerances, or a shift
// of t by next to nothing. The floor is scaled by how far the equation is from linear over that
// move, so it fades out smoothly and leaves every regular variable its tolerance.
#pragma once

#include "method/last_point.hpp"

namespace smoothdae::method {

/// Stores the floors in scratch.floors. Returns ok if any of them matters beside its weight.
/// It takes three residual calls, and overwrites the scratch's update and correction too.
/// If the point `is_a_result` of an iteration, what that has left is among the errors.
Status find_floors(const Context& context, LastPoint& point, bool is_a_result);

/// Raises the state's weights to those floors.
void apply_floors(Scratch& scratch);

}  // namespace smoothdae::method
