// What to do at the edge of a model's domain, where shorter steps alone do not help.
#pragma once

#include "bdf/history.hpp"
#include "bdf/step_scratch.hpp"
#include "linear/model.hpp"

namespace smoothdae::bdf {

/// Newton's iteration never evaluates the point that it ends on, so an accepted one may lie just
/// outside. This moves it back inside, by a tolerance at most. And a component that has come to
/// rest at the edge is no longer extrapolated across it. The iterate is at the history's time, and
/// its vectors are scratch. Returns how the model fares at the point.
Status bring_inside(History& history, linear::Equations& equations, const linear::Iterate& whole,
                    StepScratch& scratch);

}  // namespace smoothdae::bdf
