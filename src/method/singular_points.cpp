#include "method/singular_points.hpp"

#include <algorithm>
#include <cmath>

#include "base/matrix_sums.hpp"

namespace smoothdae::method {
namespace {

constexpr double share_of_the_tolerances = 1e-3;

// What the errors that cannot be avoided do to each variable, if the equations were linear.
Status find_linear_floors(const Context& context, LastPoint& point, const MatrixView& a,
                          bool is_a_result) {
  Scratch& scratch = context.scratch;
  const std::span<double> rows = scratch.state_of(scratch.spare);
  const std::span<double> errors = scratch.state_of(scratch.probe);
  const Iterate& at = point.at();
  const double shift = std::max({1e-9 * context.state.step.recent_span,
                                 1e-10 * std::abs(at.t - context.state.grid.origin),
                                 1e4 * round_off * std::abs(at.t)});
  // The model is not to see a time beyond the step, so a shorter shift is scaled up.
  const double dt = std::min(shift, std::abs(at.h));
  const Status status = point.change(std::copysign(dt, at.h), 0, at.y, rows);
  const double leftover = is_a_result ? 3 : 0;
  for (std::size_t j = 0; j < rows.size(); ++j) {
    rows[j] = std::abs(rows[j]) * (shift / dt) + leftover * std::abs(scratch.residual[j]);
    errors[j] = share_of_the_tolerances * move_of_a_weight(j, at.y[j], scratch.weights[j]);
  }
  add_row_sizes(rows, a, errors);
  return status == Status::ok ? point.spread(rows, scratch.state_of(scratch.floors)) : status;
}

}  // namespace

// If the response to a move m goes as m^p, the two moves give p, and then the move whose response
// is the linear floor.
Status find_floors(const Context& context, LastPoint& point, bool is_a_result) {
  constexpr double farthest = 1e6;  // In weights.
  Scratch& scratch = context.scratch;
  const std::optional<MatrixView> a = context.solver.stored_matrix();
  Status status = a ? find_linear_floors(context, point, *a, is_a_result) : Status::singular_matrix;
  const std::span<double> floors = scratch.state_of(scratch.floors);
  const std::span<double> move = scratch.state_of(scratch.spare);
  const std::span<double> whole = scratch.state_of(scratch.update);
  const std::span<double> half = scratch.state_of(scratch.correction);
  for (std::size_t j = 0; j < move.size(); ++j) {
    const double length = std::min(floors[j], farthest * scratch.weights[j]);
    move[j] = floors[j] > 0.1 * scratch.weights[j] ? std::copysign(length, point.at().y[j]) : 0;
  }
  status = status == Status::ok && largest_magnitude(move) == 0 ? Status::singular_matrix : status;
  for (const auto& [factor, response] : {std::pair(1.0, whole), std::pair(0.5, half)}) {
    status = status == Status::ok ? point.change(0, factor, move, response) : status;
    status = status == Status::ok ? point.solve(response) : status;
  }
  bool matters = false;
  for (std::size_t j = 0; j < floors.size() && status == Status::ok; ++j) {
    const double power = std::log2(whole[j] / half[j]);
    const double floor = std::abs(move[j]) * std::pow(floors[j] / std::abs(whole[j]), 1 / power) *
                         std::min(2 * (power - 1), 1.0);
    floors[j] = power > 1 && power < 8 && std::isfinite(floor) ? floor : 0;
    matters = matters || floors[j] > 0.1 * scratch.weights[j];
  }
  return status == Status::ok && !matters ? Status::singular_matrix : status;
}

void apply_floors(Scratch& scratch) {
  for (std::size_t j = 0; j < scratch.blocks.state; ++j) {
    const double factor = scratch.weights[j] / (scratch.weights[j] + scratch.floors[j]);
    scratch.weights[j] += scratch.floors[j];
    scratch.inverse_weights[j] *= factor;
    scratch.tested_inverse_weights[j] *= factor;
  }
  scratch.adjusted = true;
}

}  // namespace smoothdae::method
