#include "start_repair.hpp"

#include <algorithm>
#include <vector>

#include "base/vectors.hpp"
#include "initial_values.hpp"

namespace smoothdae::legacy {

// An implicit Euler step puts the algebraic variables on their equations, however short it is, and
// needs nobody to say which they are. It starts far shorter than any transient, so that it swallows
// none. Where the equations only fix sums of slopes, so short a step makes the matrix singular in
// round-off. So each failure lengthens it, from 1e-24 of the given step to 1e-4 of it.
Status repair_the_start(const Call& call, run::Integrator& run, double step,
                        std::span<const int> types) {
  const std::span<double> y(call.y, call.blocks().state);
  const std::span<double> yp(call.yprime, y.size());
  std::vector<double> given(y.begin(), y.end());
  const std::vector<double> slopes(yp.begin(), yp.end());
  const std::vector<Unknown> unknowns(y.size(), Unknown::both);
  const Status status = legacy::make_consistent(run, {.t = call.t,
                                                      .h = 1e-24 * step,
                                                      .horizon = call.tout - call.t,
                                                      .unknowns = unknowns,
                                                      .controls = {.matrices = 20,
                                                                   .artificial_steps = 6,
                                                                   .step_factor = 1e4,
                                                                   .slowest_progress = 1,
                                                                   .backs_off = true},
                                                      .passes = 1})
                            .status;
  std::ranges::copy(slopes, yp.begin());
  std::vector<double> change = given;
  add_multiple(change, -1, y);
  const bool has_moved = run.context().scratch.error_norm()(change) > 0.1;
  // A constraint of index 2 moves a differential variable however short the step is.
  for (std::size_t i = 0; i < change.size(); ++i) {
    change[i] = i < types.size() && types[i] > 0 ? change[i] : 0;
  }
  if (status == Status::ok && has_moved && run.context().scratch.error_norm()(change) <= 1) {
    return Status::ok;
  }
  std::ranges::copy(given, y.begin());
  return status == Status::stopped ? status : Status::refused;
}

}  // namespace smoothdae::legacy
