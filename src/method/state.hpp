// All that a method keeps between calls, beside its history and the entries of its matrices.
//
// Each struct of the state lists its fields once, in a function fields(). Checkpoints, the legacy
// work arrays and the adjoint's copies are all made by walking those lists.
#pragma once

#include <algorithm>
#include <cmath>

#include "control/step_controller.hpp"
#include "linear/linear_solver.hpp"
#include "method/dense_output.hpp"
#include "method/newton/convergence.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::method {

struct StepSizes {
  double next_step = 0;  ///< It has the sign of the direction.
  int next_order = 1;
  double last_step = 0;  ///< The last one accepted, and 0 before the first.
  /// The larger of the distance to the first output time and the time since the start. The weights
  /// of variables of index 2 and 3 depend on the ratio of the step to this.
  double time_scale = 0;
  /// The sum of the steps so far, in which older steps count exponentially less.
  double recent_span = 0;

  void fields(auto& visit) { visit(next_step, next_order, last_step, time_scale, recent_span); }
};

struct State {
  Grid grid{};
  StepSizes step{};
  control::Memory control{};
  newton::Memory newton{};
  linear::MatrixState matrix{};
  Statistics statistics{};

  void fields(auto& visit) { visit(grid, step, control, newton, matrix, statistics); }

  /// Resets the controller's memory and discards the matrix, so that any controller can take over.
  void forget_the_controller() {
    control = {.order = {.settled = true}};
    matrix.cj_factored = 0;
  }

  /// Completes what was read from format 1. That had no recent span, and its time scale could grow
  /// without bound.
  void complete_format_1() {
    const double covered = std::abs(grid.t - grid.origin);
    step.time_scale = std::min(step.time_scale, std::max(covered, 1000 * std::abs(step.next_step)));
    step.recent_span = std::min(covered, std::abs(grid.psi.back()));
    newton = {};
    matrix.findings = {};
    forget_the_controller();
  }
};

}  // namespace smoothdae::method
