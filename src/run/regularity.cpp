#include "run/regularity.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "jacobian/directional.hpp"
#include "linear/null_vectors.hpp"
#include "method/last_point.hpp"

namespace smoothdae::run {
namespace {

Iterate iterate_for(const method::Context& context, double t, double h) {
  Iterate at = Iterate{t, context.y, context.yp}.first(context.scratch.blocks.state);
  // Differences go by h y', which must not carry them far from y.
  at.h = std::copysign(jacobian::time_of_change(at.y, at.yp, h, context.scratch.ranks), h);
  at.cj = 1 / h;
  return at;
}

// Evaluates the matrix. Returns Status::singular_matrix if it is nearly singular.
Status check_matrix_at(const method::Context& context, const Iterate& at) {
  method::Scratch& scratch = context.scratch;
  Status status = context.equations.residual(at, scratch.residual);
  if (status == Status::ok) {
    status = context.solver.evaluate({at, scratch.residual, scratch.state_of(scratch.weights)},
                                     {.other_increments = true});
  }
  const std::optional<MatrixView> a = context.solver.stored_matrix();
  if ((status != Status::ok && status != Status::singular_matrix) || !a) {
    return status == Status::stopped ? status : Status::ok;
  }
  return linear::is_nearly_singular(*a) ? Status::singular_matrix : Status::ok;
}

// A matrix of differences cannot tell a singular system from one that is held only weakly, such as
// a floating circuit with a leak. The residual can. For the left and right null vectors w and x,
// the slope of w F along x is the smallest singular value, and their errors change it only in
// second order. A true slope is the same over two lengths, unlike round-off or curvature.
Status check_slope_along_the_null_vector(const method::Context& context, const Iterate& at) {
  constexpr double least_slope = 1e-13;  // Of its terms. The null vectors' errors may give less.
  constexpr double agreement = 0.01;
  constexpr int decades = 12;
  const MatrixView a = *context.solver.stored_matrix();
  const linear::NullVectors null = linear::unscaled_null_vectors_of(a);
  std::vector<double> slope_change = null.right;
  base::scale(slope_change, at.cj);
  double terms = 0;
  double reach = 0;
  for (std::size_t j = 0; j < a.size(); ++j) {
    a.for_each_in_column(j, [&](std::size_t i, double entry) {
      terms += std::abs(null.left[i] * entry * null.right[j]);
    });
    reach = std::max(reach, std::abs(null.right[j]) / std::max(std::abs(at.y[j]), 1.0));
  }
  if (!std::isnormal(terms)) {  // A row or a column is zero.
    return Status::singular_matrix;
  }
  jacobian::DirectionalScratch room;
  room.make_room(a.size(), a.size());
  jacobian::DirectionalDifference difference(context.equations, at, room, context.scratch.residual);
  std::vector<double> change(a.size());
  double before = 0;
  for (int decade = 1; decade <= decades; ++decade) {
    const Status status =
        difference.along({.y = null.right, .yp = slope_change}, jacobian::Stencil::central,
                         std::pow(0.1, decade) / reach, change);
    const double slope = status == Status::ok ? std::inner_product(change.begin(), change.end(),
                                                                   null.left.begin(), 0.0)
                                              : 0;
    if (status == Status::stopped || (std::abs(slope) > least_slope * terms &&
                                      std::abs(slope - before) < agreement * std::abs(slope))) {
      return status;
    }
    before = slope;
  }
  return Status::singular_matrix;
}

// The move is in scratch.spare. It says yes too if the model has no value there.
jacobian::Finding takes_the_move_back(const method::Context& context,
                                      const method::DenseOutput& solution, const Iterate& at) {
  constexpr double tolerated_share = 0.01;
  const std::span<double> move = context.scratch.state_of(context.scratch.spare);
  const std::span<double> response = context.scratch.state_of(context.scratch.update);
  const auto is_near = [](double back, double out) {
    return std::abs(back - out) <= tolerated_share * out;
  };
  const auto respond = [&] {
    const Status own = method::respond_to(context, at, move);
    solution.interpolate(context.state.grid.t, context.y, context.yp);
    return own;
  };
  Status status = respond();
  bool is_sound = status != Status::ok || std::ranges::equal(response, move, is_near);
  if (!is_sound) {
    // A move that is tiny beside the others may have been swamped by their errors.
    std::ranges::transform(response, move, move.begin(), [](double back, double out) {
      return std::clamp(1e3 * std::abs(back - out), out, 1e4 * out);
    });
    status = respond();
    is_sound = status == Status::stopped ||
               (status == Status::ok && std::ranges::equal(response, move, is_near));
  }
  return {status, is_sound};
}

}  // namespace

// A stiff system is nearly singular at long steps, and one of high index at short ones. But only a
// singular one is so at all of them.
Status check_regularity(const method::Context& context, double t, double h) {
  Status status = Status::singular_matrix;
  for (const double share : {1e-8, 1e-4, 1.0}) {
    if (status == Status::singular_matrix) {
      status = check_matrix_at(context, iterate_for(context, t, share * h));
    }
  }
  return status;
}

// A sound matrix takes back a move of the iterate. One that is regular only by its noise errs by
// about the whole move along its null vector. That is far cheaper to see than the null vector
// itself, but a merely inexact matrix shows it too.
Status screen_for_singularity(const method::Context& context, const method::DenseOutput& solution,
                              double horizon) {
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
  solution.interpolate(state.grid.t, context.y, context.yp);
  context.model.weigh(context.y, scratch.weights);
  for (std::size_t j = 0; j < move.size(); ++j) {
    move[j] = method::move_of_a_weight(j, at.y[j], scratch.weights[j]);
  }
  const auto [tried, is_sound] = takes_the_move_back(context, solution, at);
  if (is_sound || !linear::is_nearly_singular(*context.solver.stored_matrix())) {
    return tried == Status::stopped ? tried : Status::ok;
  }
  const double time = jacobian::time_of_change(at.y, at.yp, horizon, {});
  Status status = check_regularity(context, t, 1e-3 * state.grid.direction() * time);
  // A run that goes well is refused only on firm evidence.
  for (const double h : {state.grid.direction() * time, horizon}) {
    const Iterate probe = iterate_for(context, t, h);
    status = status == Status::singular_matrix ? check_matrix_at(context, probe) : status;
    status = status == Status::singular_matrix ? check_slope_along_the_null_vector(context, probe)
                                               : status;
  }
  context.solver.discard();
  return status;
}

// The response of a variable of index m to a fixed disturbance of the equations grows as h^(1 - m).
std::vector<int> apparent_indices(const method::Context& context,
                                  const method::DenseOutput& solution) {
  constexpr double shortening = 100;
  method::Scratch& scratch = context.scratch;
  const std::span<const double> mass = context.solver.diagonal_mass();
  if (!mass.empty() && std::ranges::count(mass, 0.0) == 0) {
    return {};
  }
  scratch.make_room_for_probes();
  std::vector<double> rows(scratch.blocks.state);
  std::vector<double> before(rows.size());
  std::vector<double> after(rows.size());
  method::LastPoint point(context, solution);
  Status status = point.begin(false);
  for (std::size_t j = 0; j < rows.size(); ++j) {
    before[j] = method::move_of_a_weight(j, point.at().y[j], scratch.weights[j]);
  }
  status = status == Status::ok ? point.change(0, 1, before, rows) : status;
  status = status == Status::ok ? point.spread(rows, before) : status;
  status = status == Status::ok ? point.shorten_the_step(shortening) : status;
  status = status == Status::ok ? point.spread(rows, after) : status;
  std::vector<int> indices;
  for (std::size_t j = 0; j < rows.size() && status == Status::ok; ++j) {
    const double exponent = std::log(after[j] / before[j]) / std::log(shortening);
    indices.push_back(exponent > 0.6 && std::isfinite(exponent)
                          ? 1 + static_cast<int>(std::lround(exponent))
                          : 1);
  }
  return indices;
}

}  // namespace smoothdae::run
