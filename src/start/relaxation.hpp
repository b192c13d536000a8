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
  /// Whether y has jumped outside the null space of dF/dy', which it never does at index 1.
  bool has_an_impulse = false;
  /// Whether y' satisfies the equations. An iterative solver may leave it a mere
  /// guess.
  bool has_true_slopes = false;
  std::vector<double> y{};
  std::vector<double> yp{};
  std::vector<double> acceleration{};
};

struct RelaxationTask {
  double t = 0;
  double step = 0;     ///< The signed length to try first.
  double horizon = 0;  ///< The signed time over which the model may be evaluated.
  std::span<const int> indices{};
  std::span<const Sign> signs{};
  /// No relative tolerance counts as tighter than this in choosing the step.
  double least_rtol = 0;
};

/// Starts from the state in the context's y and y', and leaves that as it is.
Relaxed relax_state(const method::Context& context, const RelaxationTask& task,
                    StateScratch& scratch);

}  // namespace smoothdae::start
