// Takes the steps of a record instead of choosing them.
#pragma once

#include <optional>
#include <span>

#include "bdf/record.hpp"
#include "bdf/stepper.hpp"

namespace smoothdae::bdf {

/// Takes the next step of the record being replayed. Returns nothing if there is none that can be
/// taken: then the stepper must choose this step and all that follow.
[[gnu::noinline]] std::optional<StepOutcome> replay_step(Stepper& stepper, const Records& records,
                                                         const StepBounds& bounds,
                                                         std::span<double> y, std::span<double> yp);

}  // namespace smoothdae::bdf
