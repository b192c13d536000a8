#include "method/newton/matrix_trials.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace smoothdae::method::newton {

bool has_algebraic_equations(const linear::LinearSolver& solver) {
  const std::span<const double> mass = solver.diagonal_mass();
  return solver.stored_matrix() && (mass.empty() || std::ranges::find(mass, 0.0) != mass.end());
}

// A mode that would have grown by e^1000 in the run so far is not there, as in a state that is
// exactly at rest. A sign that differs at so short a step too comes from the algebraic equations.
// Then the iterate is on another branch of them, unless the shortest steps confirm the change.
Status check_for_growth(const Context& context, double cj, int failures) {
  linear::LinearSolver& solver = context.solver;
  bool& usual = context.state.matrix.findings.has_a_negative_determinant;
  const bool is_negative = solver.has_a_negative_determinant().value_or(usual);
  if (!std::exchange(context.state.matrix.findings.knows_the_determinant, true) ||
      is_negative == usual) {
    usual = is_negative;
    return Status::ok;
  }
  const Grid& grid = context.state.grid;
  const double elapsed = std::abs(grid.t - grid.origin);
  const double shortest = 1e-9 * elapsed + 1e3 * round_off * std::abs(grid.t);
  if (!grid.has_stepped() || std::abs(cj) * shortest >= 1 || !solver.age().follows_cj) {
    usual = is_negative;
    return Status::ok;
  }
  const auto is_usual_at = [&](double h) {
    return solver.refactor(grid.direction() / h) == Status::ok &&
           solver.has_a_negative_determinant() == usual;
  };
  const bool is_a_mode = is_usual_at(shortest);
  const bool is_wrong =
      is_a_mode ? failures < 3 && std::abs(cj) * 1e-3 * elapsed < 1 && is_usual_at(1e-3 * elapsed)
                : failures < 7 && has_algebraic_equations(solver);
  usual = is_a_mode || is_wrong ? usual : is_negative;
  return is_wrong ? Status::newton_failed : solver.refactor(cj);
}

Status check_the_slow_modes(const Context& context, const Iterate& at) {
  constexpr double least_response = 0.01;
  Scratch& scratch = context.scratch;
  const WeightedNorm norm = scratch.norm();
  const std::span<const double> slope = scratch.state_of(scratch.predicted_yp);
  const std::span<double> response = scratch.state_of(scratch.update);
  const double distance = 1 / norm(slope);
  if (!std::isnormal(distance)) {
    return Status::ok;
  }
  const std::span<double> kept = scratch.state_of(scratch.probe);
  base::copy(at.y, kept);
  ++context.statistics.newton_iterations;
  add_multiple(at.y, distance, slope);
  add_multiple(at.yp, at.cj * distance, slope);
  Status status = context.equations.residual(at, response);
  base::copy(kept, at.y);
  base::copy(slope, at.yp);
  add_multiple(at.yp, at.cj, scratch.state_of(scratch.correction));
  add_multiple(response, -1, scratch.residual);
  if (status == Status::ok) {
    status =
        context.solver.solve({at, scratch.residual, scratch.state_of(scratch.weights)}, response);
  }
  if (status != Status::ok) {  // A move out of the model's domain says nothing about the matrix.
    return status == Status::stopped ? status : Status::ok;
  }
  return norm(response) < least_response ? Status::newton_failed : Status::ok;
}

}  // namespace smoothdae::method::newton
