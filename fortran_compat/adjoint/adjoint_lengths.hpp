// How DASPK 3.1's adjoint driver divides the work arrays. Our backward run and trajectory are on
// the heap, but these figures choose the mode and place the statistics.
#pragma once

#include "adjoint/adjoint_call.hpp"
#include "adjoint/adjoint_options.hpp"
#include "dialect.hpp"

namespace smoothdae::daspk31 {

/// The entries of the block that IWORK(39) points to.
inline constexpr int chain_block_length = 90;

struct AdjointLengths {
  /// The forward run's input must have passed its checks.
  AdjointLengths(const AdjointCall& call, const AdjointOptions& options);

  /// Without the room for a search for initial values.
  legacy::Lengths forward{};
  legacy::Lengths backward{};
  /// Whether INFOB(7) bounds a forward run that is kept whole.
  bool is_single_pass = false;
  /// The entries of RWORK that come before the buffer.
  double reals = 0;
  /// The entries of IWORK that the statistics need.
  double integers = 0;
  /// For IWORK(39).
  int block_offset = 0;
};

}  // namespace smoothdae::daspk31
