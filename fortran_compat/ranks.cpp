#include "ranks.hpp"

#include <algorithm>

#include "checksum.hpp"
#include "idid.hpp"
#include "input_checks.hpp"

namespace smoothdae::legacy {
namespace {

constexpr int no_pause = -1;  // No checksum is negative.

// The sign tells whether the slots of a parallel run are in use. A serial one leaves them alone.
int marked_parameter_count(const Call& call) {
  const int all = call.info[Info::parameters];
  return share_of(call).is_parallel() ? -1 - all : all;
}

Checksum checksum_of_sensitivities(const Call& call) {
  const std::size_t size = call.block_size();
  const std::size_t end = size * (static_cast<std::size_t>(call.info[Info::parameters]) + 1);
  Checksum sum;
  for (std::size_t i = size; i < end; ++i) {
    sum.add(call.y[i]);
    sum.add(call.yprime[i]);
  }
  return sum;
}

// INFO(1) stays 0 after IDID = 4 or 5, so only the arrays can show that a problem goes on. A
// program that asks for initial values again, and gives other sensitivities, has begun a new one.
bool follows_a_pause(const Call& call) {
  if (call.iwork[Integer::stored_size] != call.neq || !has_the_stored_share(call)) {
    return false;
  }
  const int pause = call.iwork[Integer::pause_checksum];
  return pause != no_pause &&
         (!call.has(Info::initial_values) || checksum_of_sensitivities(call).matches(pause));
}

bool must_collect(const Call& call) {
  return share_of(call).is_parallel() && !follows_a_pause(call);
}

// No block moves backwards, so in place none is overwritten before its turn.
void collect(const Call& call, const double* given, double* room) {
  const Share share = share_of(call);
  const Blocks blocks = call.blocks();
  for (std::size_t k = 0; k <= blocks.directions; ++k) {
    const double* from = given + (k == 0 ? 0 : share.job(k - 1) + 1) * blocks.stride();
    if (double* to = room + k * blocks.stride(); to != from) {
      std::copy_n(from, blocks.stride(), to);
    }
  }
}

}  // namespace

Share share_of(const Call& call) {
  // Only 3.1 has blocks, and an INFO of this length.
  if (call.dialect.blocks == nullptr || call.info[Info::ranks] <= 1) {
    return {};
  }
  return {static_cast<std::size_t>(call.info[Info::rank]),
          static_cast<std::size_t>(call.info[Info::ranks])};
}

void store_share(const Call& call) {
  call.iwork[Integer::stored_directions] = marked_parameter_count(call);
  if (share_of(call).is_parallel()) {
    call.rwork[Real::stored_rank] = call.info[Info::rank];
    call.rwork[Real::stored_ranks] = call.info[Info::ranks];
  }
}

bool has_the_stored_share(const Call& call) {
  if (call.info[Info::parameters] < 0 ||
      call.iwork[Integer::stored_directions] != marked_parameter_count(call)) {
    return false;
  }
  return !share_of(call).is_parallel() ||
         (call.rwork[Real::stored_rank] == call.info[Info::rank] &&
          call.rwork[Real::stored_ranks] == call.info[Info::ranks]);
}

std::span<const double> own_blocks(const Call& call, const double* given, std::span<double> room) {
  if (!must_collect(call)) {
    return {given, call.size()};
  }
  collect(call, given, room.data());
  return room;
}

void take_up_share(const Call& call) {
  const Share share = share_of(call);
  if (!share.is_parallel()) {
    return;
  }
  // The original runs such a rank, and its results are right. But ranks that are numbered from 1
  // leave the first parameter to nobody.
  if (share.rank >= share.ranks && call.has(Info::parameters)) {
    call.print({no_such_rank,
                "Warning: ranks count from 0, but INFO(26) (= I1) is not below INFO(27) (= I2).",
                {call.info[Info::rank], call.info[Info::ranks]}});
  }
  if (!follows_a_pause(call)) {
    collect(call, call.y, call.y);
    collect(call, call.yprime, call.yprime);
  }
  call.iwork[Integer::pause_checksum] = no_pause;
}

void note_return(const Call& call) {
  if (share_of(call).is_parallel() && call.idid != illegal_input) {
    const bool pauses = call.info[Info::continuation] == 0;
    call.iwork[Integer::pause_checksum] =
        pauses ? checksum_of_sensitivities(call).value() : no_pause;
  }
}

}  // namespace smoothdae::legacy
