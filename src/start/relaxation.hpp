// Consistent values by short implicit Euler steps, for any null space of dF/dy'.
//
// Such a step needs neither y' nor the algebraic part of y, and ends on the constraints. The first
// makes whatever jump that takes. The next two tell y' and y'', with which all is extrapolated
// back.
#pragma once

#include <span>
#include <vector>

#include "start/state.hpp"

namespace smoothdae::start {

struct Relaxed {
  Status status = Status::ok;
  /// Whether the steps were short beside all that moves. If not, only y' is of use, as a guess.
  bool is_resolved = false;
  /// Whether y has jumped only within the null space of dF/dy', as it does at index 1.
  bool keeps_the_differential_part = false;
  /// Whether, beyond that, y' satisfies the equations. An iterative solver may leave it a mere
  /// guess.
  bool has_true_slopes = false;
  std::vector<double> y{};
  std::vector<double> yp{};
  std::vector<double> acceleration{};
};

/// Starts from the state in the context's y and y', and leaves that as it is. `step` is the signed
/// length to try first, and the model may be evaluated over `horizon`.
Relaxed relax_state(const method::Context& context, double t, double step, double horizon,
                    std::span<const Sign> signs, StateScratch& scratch);

}  // namespace smoothdae::start
