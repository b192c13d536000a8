#include "linear/matrix_formats.hpp"

#include <algorithm>
#include <utility>

#include "base/matrix_sums.hpp"

#include "linear/full_rows.hpp"

namespace smoothdae::linear {

// The user's Jacobian is priced like differences by columns. An elimination takes about as many
// operations as one solve for each entry in a column of the factors, and the dense and band kernels
// run through them five times as fast as a solve does.
MatrixAge DenseSolver::age() const {
  const Shape& shape = storage_.shape;
  return age_with(
      shape.band ? shape.column_groups() : state_.memory.colouring.dense_cost(shape.size),
      shape.padded_width() / 5);
}

Status DenseSolver::solve(const Linearisation& point, std::span<double> b) {
  const Status status = restore_factors();
  if (status == Status::ok) {
    const Scaling scaling = scaling_at(point.at.cj);
    scaling.before(b);
    cache_.lu.solve(b);
    scaling.after(b);
  }
  return status;
}

Status DenseSolver::solve_block(const Linearisation& point, const RightSides& b,
                                std::span<const double> /*weights*/) {
  const Status status = restore_factors();
  if (status == Status::ok) {
    cache_.lu.solve(b, scaling_at(point.at.cj));
  }
  return status;
}

DirectSolver::Sampled DenseSolver::fill(const Linearisation& point, jacobian::Sampler& sampler,
                                        const Sampling& how, jacobian::ColourState& colours) {
  const bool has_jacobian = uses_the_jacobian();
  const MatrixView a = matrix();
  if (how.follow_cj && !storage_.shape.band && !has_jacobian) {
    // The factors are out of date, so their room is free.
    jacobian::DenseSampling dense(a, colours, cache_.colours, cache_.lu.matrix().storage());
    const Status status = dense.evaluate(sampler, how.increments, how.care, state_.stamp);
    return {status, dense.sparsity()};
  }
  colours = {};
  std::ranges::fill(a.storage(), 0.0);
  return {has_jacobian ? equations_.jacobian(point.at, a)
                       : sampler.iteration_matrix(a, how.increments, nullptr)};
}

MatrixView DenseSolver::shift(double change, const std::optional<MatrixView>& m) {
  const MatrixView a = cache_.lu.matrix();
  copy(storage_.matrix, a.storage());
  if (m) {
    add_multiple(a, change, *m);
  }
  return a;
}

// The user's Jacobian is priced by the least number of colours that its rows could have.
MatrixAge SparseSolver::age() const {
  const auto colours = static_cast<std::size_t>(state_.memory.colouring.colours);
  return age_with(1 + (colours > 0 ? colours : system().pattern().entries() / storage_.shape.size),
                  system().factor_width());
}

Status SparseSolver::solve_block(const Linearisation& point, const RightSides& b,
                                 std::span<const double> /*weights*/) {
  if (const Status status = restore_factors(); status != Status::ok) {
    return status;
  }
  const Scaling scaling = scaling_at(point.at.cj);
  const auto solve_by_the_factors = [&](const RightSides& sides) {
    for (std::size_t k = 0; k < sides.count; ++k) {
      scaling.before(sides[k]);
    }
    system().solve(sides);
    for (std::size_t k = 0; k < sides.count; ++k) {
      scaling.after(sides[k]);
    }
  };
  if (!has_stand_ins()) {
    solve_by_the_factors(b);
    return Status::ok;
  }
  FullRows full(system().full_rows(), equations_, point, state_.cj_factored, cache_.differences);
  const Status status = full.begin();
  return status == Status::ok ? full.solve(b, scaling.factor, solve_by_the_factors) : status;
}

DirectSolver::Sampled SparseSolver::fill(const Linearisation& point, jacobian::Sampler& sampler,
                                         const Sampling& how, jacobian::ColourState& colours) {
  system().forget_pivots();  // They may come from an attempt that a replay leaves out.
  if (uses_the_jacobian()) {
    std::ranges::fill(matrix().storage(), 0.0);
    return {equations_.jacobian(point.at, matrix())};
  }
  // If the pattern grows, the stored dF/dy' loses its meaning.
  const std::size_t entries = system().pattern().entries();
  const jacobian::MassState mass = std::exchange(state_.memory.mass, {});
  Status status = system().sample(sampler, how.increments, how.care, colours);
  if (status == Status::ok && has_stand_ins()) {
    FullRows full(system().full_rows(), equations_, point, point.at.cj, cache_.differences);
    status = full.begin();
    status = status == Status::ok ? full.put_stand_ins_into(matrix()) : status;
  }
  if (system().pattern().entries() == entries) {
    state_.memory.mass = mass;
  }
  return {status,
          jacobian::Sparsity{system().pattern(), system().colouring(), system().mass_room()}};
}

}  // namespace smoothdae::linear
