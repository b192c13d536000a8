// DASPK 3.1's parallel mode. Every rank integrates the state and its own share of the parameters.
// That needs nothing of the other ranks, so no message is sent and none can be waited for.
#pragma once

#include <cstddef>
#include <span>

#include "base/round_robin.hpp"
#include "call.hpp"

namespace smoothdae::legacy {

/// Its jobs are the parameters.
using Share = RoundRobin;

/// A serial run has all the parameters, whatever INFO(26) is.
Share share_of(const Call& call);

/// Records INFO(19), and the rank and the number of ranks of a parallel run. For 3.1 only.
void store_share(const Call& call);
bool has_the_stored_share(const Call& call);

// The next two are for a first call whose arrays have passed the check of their lengths.

/// The entries of `given`, Y or YPRIME, that this rank is to integrate. If they are not together
/// yet they are collected in `room`, which has call.size() entries.
std::span<const double> own_blocks(const Call& call, const double* given, std::span<double> room);

/// Moves this rank's blocks of Y and YPRIME up to the state.
void take_up_share(const Call& call);

/// Follows every call, so that the one after IDID = 4 or 5 does not move the blocks again.
void note_return(const Call& call);

}  // namespace smoothdae::legacy
