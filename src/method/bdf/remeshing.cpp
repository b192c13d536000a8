// How the stepper carries its history over to other unknowns, as those of another mesh.

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "method/bdf/stepper.hpp"
#include "method/weights.hpp"

namespace smoothdae::method::bdf {
namespace {

// The multiples of e and of cj e that a pass adds to the value and to the slope.
struct Pass {
  double value;
  double slope;
};

constexpr std::array<Pass, 4> passes = {{{1, 0}, {1, 0}, {-2, 1}, {1, 1}}};

// A formula with the cj of the next step, whose prediction is the solution at the last step's end.
Formula without_moving(const Grid& grid, const StepSizes& step, Leading leading) {
  Formula formula(grid, {grid.t, grid.remainder + step.next_step}, step.next_order, leading);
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

// The change need not be linear, and may depend on t, as boundary values do. So it is given the
// solution at each time behind the history, and the differences are taken anew.
Status Stepper::change_variables(std::span<const double> old_history,
                                 const ChangeOfVariables& change) {
  const Grid& grid = history_.grid();
  const auto back = [&](std::size_t j) { return j == 0 ? 0 : grid.psi[j - 1]; };
  // One difference beyond the order is kept, for the choice of the next order. The nodes are
  // measured from t[n], which makes them exact.
  const std::size_t degree = std::min(history_.degree() + 1, highest_degree);
  const Grid from_the_end{.psi = grid.psi, .order = static_cast<int>(degree)};
  std::vector<double> y(old_history.size() / history_length(1));
  std::vector<double> yp(y.size());
  for (std::size_t j = 0; j <= degree; ++j) {
    DenseOutput(from_the_end, old_history, y.size()).interpolate(-back(j), y, yp);
    // The first step invents a point before the start, where the model need not hold.
    const double t =
        std::clamp(grid.t - back(j), std::min(grid.origin, grid.t), std::max(grid.origin, grid.t));
    if (const Status status = change(t, y, yp, history_.phi(j)); status != Status::ok) {
      return status;
    }
  }
  // Each level of divided differences gets its factor psi at once, so that none overflows.
  for (std::size_t level = 1; level <= degree; ++level) {
    for (std::size_t j = degree; j >= level; --j) {
      const double factor = grid.psi[level - 1] / (back(j) - back(j - level));
      std::ranges::transform(history_.phi(j - 1), history_.phi(j), history_.phi(j).begin(),
                             [=](double a, double b) { return factor * (a - b); });
    }
  }
  return Status::ok;
}

// The history misses the equations by a residual r, which no step is short enough to hide from the
// error test. In an algebraic or a stiff component that calls for another value, and in any other
// for another slope. The corrector tells them apart: for y' + lambda y, with s = cj / (cj +
// lambda), its correction is e = -s r / cj, and once the value alone has moved by e the residual is
// s r. The passes leave no residual. They put the share s^3 (4 - 3 s) of it into the slope, and the
// rest into the value.
//
// That share is flat at s = 1, so a quantity that the equations conserve keeps its value. And it
// begins with the cube, so the multiplier of a constraint of index 2, which the first pass kicks
// and the second takes back, keeps its slope.
Status Stepper::settle() {
  Status status = weigh_for_a_step(context_, history_.last_value());
  const Formula formula = without_moving(history_.grid(), sizes_, leading_);
  const double cj = formula.leading / sizes_.next_step;
  for (const Pass& pass : passes) {
    predict(formula);
    status = status == Status::ok ? correct(formula) : status;
    if (status == Status::ok && auxiliary_.is_needed()) {
      status = auxiliary_.correct_quadratures();
      status = status == Status::ok ? auxiliary_.correct_sensitivities({}) : status;
    }
    if (status != Status::ok) {
      break;
    }
    history_.add_line(scratch_.correction, pass.value, pass.slope * cj);
  }
  return status;
}

}  // namespace smoothdae::method::bdf
