#include "method/method.hpp"

#include <algorithm>

namespace smoothdae::method {

Status respond_to(const Context& context, const Iterate& at, std::span<const double> move) {
  Scratch& scratch = context.scratch;
  add_multiple(at.y, 1, move);
  add_multiple(at.yp, at.cj, move);
  if (const Status status = context.equations.residual(at, scratch.residual);
      status != Status::ok) {
    return status;
  }
  const std::span<double> update = scratch.state_of(scratch.update);
  base::copy(scratch.residual, update);
  return context.solver.solve({at, scratch.residual, scratch.state_of(scratch.weights)}, update);
}

Status solve_for_sensitivities(const Context& context, const Linearisation& point,
                               std::span<double> b) {
  const Blocks& blocks = context.scratch.blocks;
  const RightSides sides{blocks.sensitivities(b), blocks.state, blocks.stride(), blocks.directions};
  return solve_for_sensitivities(context, point, sides,
                                 blocks.sensitivities(context.scratch.weights));
}

Status solve_for_sensitivities(const Context& context, const Linearisation& point,
                               const RightSides& sides, std::span<const double> weights) {
  // Factors merely pass a NaN on, but GMRES would take it to the user's functions.
  for (std::size_t k = 0; context.solver.tolerance() > 0 && k < sides.count; ++k) {
    const Status own = checked(Evaluation::ok, sides[k]);
    if (const Status status = context.scratch.ranks.defer(own, sides[k]); status != Status::ok) {
      return status;
    }
  }
  Statistics& counts = context.statistics;
  const std::int64_t before = counts.linear_iterations;
  const Status status = context.solver.solve_block(point, sides, weights);
  const auto count = std::max<std::int64_t>(static_cast<std::int64_t>(sides.count), 1);
  counts.sensitivity_linear_iterations += (counts.linear_iterations - before + count - 1) / count;
  counts.linear_iterations = before;
  return status;
}

}  // namespace smoothdae::method
