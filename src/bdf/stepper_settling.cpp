// Makes a history that has come from another mesh satisfy the equations of this one.
//
// It misses them by a residual r, which no step is short enough to hide from the error test. In an
// algebraic or a stiff component that calls for another value, and in any other for another slope.
// The corrector tells them apart: for y' + lambda y, with s = cj / (cj + lambda), its correction is
// e = -s r / cj, and once the value alone has moved by e the residual is s r. The passes below
// leave no residual. They put the share s^3 (4 - 3 s) of it into the slope, and the rest into the
// value.
//
// That share is flat at s = 1, so a quantity that the equations conserve keeps its value. And it
// begins with the cube, so the multiplier of a constraint of index 2, which the first pass kicks
// and the second takes back, keeps its slope.
#include <array>
#include <cmath>

#include "bdf/stepper.hpp"

namespace smoothdae::bdf {
namespace {

// The multiples of e and of cj e that a pass adds to the value and to the slope.
struct Pass {
  double value;
  double slope;
};

constexpr std::array<Pass, 4> passes = {{{1, 0}, {1, 0}, {-2, 1}, {1, 1}}};

// It has the cj of the next step, but predicts the end of the last.
Formula without_moving(const Grid& grid, const StepState& state, Leading leading) {
  Formula formula(grid, {grid.t, grid.remainder + state.next_step}, state.next_order, leading);
  formula.order = static_cast<std::size_t>(grid.order);
  formula.beta = {1};
  formula.beta_gamma = {0, 1 / grid.psi[0]};
  for (std::size_t i = 2; i <= formula.order; ++i) {
    formula.beta_gamma[i] = formula.beta_gamma[i - 1] * (grid.psi[i - 2] / grid.psi[i - 1]);
  }
  // A model that switches at this time must show the side that the history belongs to.
  formula.end = {std::nextafter(grid.t, grid.origin)};
  return formula;
}

}  // namespace

Status Stepper::settle(std::span<double> y, std::span<double> yp) {
  const Formula formula = without_moving(history_.grid(), state_, leading());
  const double cj = formula.leading / state_.next_step;
  for (const Pass& pass : passes) {
    predict(formula);
    Status status = correct(formula, y, yp);
    if (status == Status::ok && stages_ != nullptr) {
      status = stages_->integrate();
      status = status == Status::ok ? stages_->differentiate(std::nullopt).status : status;
    }
    if (status != Status::ok) {
      return status;
    }
    history_.add_line(scratch_.correction, pass.value, pass.slope * cj);
  }
  return Status::ok;
}

}  // namespace smoothdae::bdf
