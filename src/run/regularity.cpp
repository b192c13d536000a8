#include "run/regularity.hpp"

#include <algorithm>
#include <cmath>

#include "jacobian/directional.hpp"
#include "linear/null_vectors.hpp"

namespace smoothdae::run {

// A stiff system is nearly singular at long steps, and one of high index at short ones. But only a
// singular one is so at all of them.
Status check_regularity(const method::Context& context, double t, double h) {
  method::Scratch& scratch = context.scratch;
  Iterate at = Iterate{t, context.y, context.yp}.first(scratch.blocks.state);
  for (const double share : {1e-8, 1e-4, 1.0}) {
    // Differences go by h y', which must not carry them far from y.
    at.h = std::copysign(jacobian::time_of_change(at.y, at.yp, share * h, scratch.ranks), h);
    at.cj = 1 / (share * h);
    Status status = context.equations.residual(at, scratch.residual);
    if (status == Status::ok) {
      status = context.solver.evaluate({at, scratch.residual, scratch.state_of(scratch.weights)},
                                       {.other_increments = true});
    }
    const std::optional<MatrixView> a = context.solver.stored_matrix();
    if ((status != Status::ok && status != Status::singular_matrix) || !a ||
        !linear::is_nearly_singular(*a)) {
      return status == Status::stopped ? status : Status::ok;
    }
  }
  return Status::singular_matrix;
}

// A sound matrix takes back a move of the iterate. One that is regular only by its noise errs by
// about the whole move along its null vector. That is far cheaper to see than the null vector
// itself, but a merely inexact matrix shows it too.
Status screen_for_singularity(const method::Context& context, const method::DenseOutput& solution,
                              double horizon) {
  constexpr double tolerated_share = 0.01;
  const method::State& state = context.state;
  method::Scratch& scratch = context.scratch;
  const std::span<const double> mass = context.solver.diagonal_mass();
  const bool is_an_ode = !mass.empty() && std::ranges::count(mass, 0.0) == 0;
  if (is_an_ode || !context.solver.stored_matrix() || !context.solver.age().exists ||
      !context.model.indices().empty()) {
    return Status::ok;
  }
  // A model that switches at this time must show the side that the step belongs to.
  const double t = std::nextafter(state.grid.t, state.grid.origin);
  const Iterate at =
      Iterate{t, context.y, context.yp, state.step.last_step, state.matrix.cj_factored}.first(
          scratch.blocks.state);
  const std::span<double> move = scratch.state_of(scratch.spare);
  const std::span<double> response = scratch.state_of(scratch.update);
  solution.interpolate(state.grid.t, context.y, context.yp);
  context.model.weigh(context.y, scratch.weights);
  for (std::size_t j = 0; j < move.size(); ++j) {
    move[j] = method::move_of_a_weight(j, at.y[j], scratch.weights[j]);
  }
  Status status = method::respond_to(context, at, move);
  solution.interpolate(state.grid.t, context.y, context.yp);
  const auto is_near = [](double back, double out) {
    return std::abs(back - out) <= tolerated_share * out;
  };
  if (status != Status::ok || std::ranges::equal(response, move, is_near) ||
      !linear::is_nearly_singular(*context.solver.stored_matrix())) {
    return status == Status::stopped ? status : Status::ok;
  }
  const double time = jacobian::time_of_change(at.y, at.yp, horizon, {});
  status = check_regularity(context, t, 1e-3 * state.grid.direction() * time);
  context.solver.discard();
  return status;
}

}  // namespace smoothdae::run
