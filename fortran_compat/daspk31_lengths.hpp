// The minimum work-array lengths of DASPK 3.1, as its code computes them. Its manual differs.
#pragma once

#include "call.hpp"

namespace smoothdae::daspk31 {

/// Y holds the state and one block of its size, NY, for each parameter of this rank. INFO must be
/// in range.
Blocks blocks_of(const legacy::Call& call);

/// 0, or 1 for a type code per unknown in IWORK, or 2 for an equation flag as well.
int type_flag_blocks(const legacy::Call& call);

legacy::Lengths minimum_lengths(const legacy::Call& call);

}  // namespace smoothdae::daspk31
