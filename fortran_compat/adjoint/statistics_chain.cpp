#include "adjoint/statistics_chain.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "lengths.hpp"

namespace smoothdae::daspk31 {
namespace {

using legacy::Integer;
using legacy::Real;

// The entries of the private block that have a meaning.
enum class Block { backward_header = 1, ticket = 2, buffer = 18 };

int counted(std::int64_t count) {
  return static_cast<int>(std::min<std::int64_t>(count, std::numeric_limits<int>::max()));
}

void write_counts(legacy::IntegerArray header, const run::State& state) {
  const Statistics& counts = state.statistics;
  header[Integer::next_order] = state.step.next_order;
  header[Integer::last_order] = state.grid.order;
  header[Integer::steps] = counted(counts.steps);
  header[Integer::residuals] = counted(counts.residuals);
  header[Integer::jacobians] = counted(counts.jacobians);
  header[Integer::rejected] = counted(counts.rejected);
  header[Integer::failed] = counted(counts.failed);
  header[Integer::krylov_failures] = counted(counts.linear_failures);
  header[Integer::newton_iterations] = counted(counts.newton_iterations);
  header[Integer::krylov_iterations] = counted(counts.linear_iterations);
  header[Integer::preconditioner_solves] = counted(counts.preconditioner_solves);
  header[Integer::sensitivity_evaluations] = counted(counts.sensitivity_evaluations);
  header[Integer::sensitivity_krylov_iterations] = counted(counts.sensitivity_linear_iterations);
}

}  // namespace

void write_statistics_chain(const AdjointCall& call, const AdjointLengths& lengths, double tf,
                            const run::State* backward) {
  const legacy::IntegerArray iwork = call.iwork;
  const int c = lengths.block_offset;
  const int b = lengths.is_single_pass ? 0 : c + chain_block_length;
  const int r = lengths.is_single_pass ? 1 : static_cast<int>(lengths.forward.reals) + 1;
  iwork[Integer::adjoint_block] = c;
  iwork[Integer::backward_reals] = r;
  std::fill_n(call.iwork + c, chain_block_length, 0);
  const legacy::Slots<Block, int> block = call.iwork + c;
  block[Block::backward_header] = b;
  block[Block::buffer] = static_cast<int>(lengths.reals);
  if (!lengths.is_single_pass) {
    std::fill_n(call.iwork + b, static_cast<int>(legacy::integer_header), 0);
    std::fill_n(call.rwork + r, dialect.real_header, 0.0);
  }
  if (backward == nullptr) {
    return;
  }
  const legacy::IntegerArray integers = call.iwork + b;
  write_counts(integers, *backward);
  integers[Integer::minimum_lrw] = static_cast<int>(lengths.backward.reals);
  integers[Integer::minimum_liw] = counted(std::llround(lengths.backward.integers));
  const legacy::RealArray reals = call.rwork + r;
  reals[Real::next_step] = backward->step.next_step;
  reals[Real::last_step] = backward->step.last_step;
  reals[Real::t_reached] = backward->statistics.steps > 0 ? tf + backward->grid.t : 0;
}

int* ticket_slot(const AdjointCall& call) {
  if (call.liw < legacy::integer_header + chain_block_length) {
    return nullptr;
  }
  const int c = legacy::IntegerArray(call.iwork)[Integer::adjoint_block];
  if (c < legacy::integer_header || c > call.liw - chain_block_length) {
    return nullptr;
  }
  return &legacy::Slots<Block, int>(call.iwork + c)[Block::ticket];
}

}  // namespace smoothdae::daspk31
