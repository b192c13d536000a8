#include "adjoint/adjoint_lengths.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "daspk31_lengths.hpp"
#include "lengths.hpp"

namespace smoothdae::daspk31 {
namespace {

using legacy::Info;
using legacy::Integer;

// DDASPK's minima for one block of the adjoint, and then what further blocks and the adjoint add.
legacy::Lengths backward_lengths(const legacy::Call& forward, const AdjointOptions& options) {
  const AdjointShape& shape = options.shape;
  InfoCopy info{};
  std::array<int, 40> header{};
  std::copy_n(&forward.info[Info::continuation], info.size(), info.begin());
  std::copy_n(&forward.iwork[Integer::first], header.size(), header.begin());
  legacy::Call call = forward;
  call.neq = static_cast<int>(shape.block);
  call.info = info.data();
  call.iwork = header.data();
  std::swap(call.iwork[Integer::lower_band], call.iwork[Integer::upper_band]);
  for (const Info option : {Info::constraints, Info::mask_algebraic, Info::mask_quadratures}) {
    call.info[option] = 0;
  }
  call.info[Info::jacobian] = call.is_krylov() ? 0 : call.info[Info::jacobian];
  legacy::Lengths lengths = minimum_lengths(call);

  const auto block = static_cast<double>(shape.block);
  const double whole = block * static_cast<double>(options.objectives);
  const bool masks =
      options.masks_constraints || (options.masks_integrals && shape.block > shape.state);
  lengths.reals += (call.max_order() + (call.is_krylov() ? 5 : 4)) * (whole - block);
  lengths.reals += 6 * block + (masks ? whole : 0);
  if (shape.form == AdjointForm::varying_mass) {
    lengths.reals += block + (call.max_order() + 4) * whole;
  }

  const bool at_index_one = options.final_conditions == FinalConditions::index_one;
  const bool at_index_two = options.final_conditions == FinalConditions::index_two;
  lengths.integers += 2 + (at_index_one || options.has_index_two ? 2 * block : 0);
  lengths.integers += at_index_one || at_index_two || options.masks_constraints ? block : 0;
  lengths.integers += at_index_two ? block : 0;
  return lengths;
}

}  // namespace

AdjointLengths::AdjointLengths(const AdjointCall& call, const AdjointOptions& options) {
  InfoCopy info = forward_info(call);
  double t = options.t0;
  const legacy::Call ddaspk = call.of_ddaspk(info.data(), t, options.tf);
  const double with_the_search = minimum_lengths(ddaspk).integers;
  ddaspk.info[Info::initial_values] = 0;
  forward = minimum_lengths(ddaspk);
  backward = backward_lengths(ddaspk, options);

  const double neq = call.neq;
  const double copies = options.shape.form == AdjointForm::varying_mass ? 4 : 2;
  const double extra =
      static_cast<double>(options.shape.parameters * options.objectives) + copies * call.neqad + 11;
  const double shared = std::max(forward.reals, backward.reals) + extra;
  const int steps = call.infob[InfoB::most_forward_steps];
  is_single_pass = steps > 0 && call.lrw - shared > (steps + 1) * (2 * neq + 1);
  reals = is_single_pass ? shared : forward.reals + backward.reals + extra + 2 * neq;

  // The chain keeps clear of the caller's type codes, unless LIW leaves it no other place.
  const double chain = chain_block_length + (is_single_pass ? 0 : legacy::integer_header);
  integers = (is_single_pass ? legacy::integer_header : forward.integers) + chain;
  block_offset = static_cast<int>(std::min(with_the_search, call.liw - chain));
}

}  // namespace smoothdae::daspk31
