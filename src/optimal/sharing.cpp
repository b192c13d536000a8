#include "optimal/sharing.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "api/spread.hpp"
#include "api/threads.hpp"
#include "storage/envelope.hpp"
#include "storage/public_fields.hpp"

namespace smoothdae::storage {

// NOLINTNEXTLINE(misc-use-internal-linkage): the archives find it in their own namespace.
void fields(auto& archive, optimal::Sample& sample) {
  archive(sample.t, sample.y, sample.controls);
}

}  // namespace smoothdae::storage

namespace smoothdae::optimal {
namespace {

// Places in the batch.
std::vector<std::size_t> turns_of(std::size_t rank, std::size_t ranks, const Batch& batch) {
  std::vector<std::size_t> turns;
  for (std::size_t k = 0; k < batch.shots.size(); ++k) {
    if ((batch.first + k) % ranks == rank) {
      turns.push_back(k);
    }
  }
  return turns;
}

void run_turns(const Layout& layout, ConstVector values, const Task& task, const Batch& batch,
               const std::vector<std::size_t>& turns) {
  const std::size_t threads = turns.size() > 1 ? layout.options.threads : 1;
  api::share_out(turns.size(), threads, [&, own = std::optional<Layout>()](std::size_t i) mutable {
    if (threads != 1 && !own) {
      own = layout;  // With its callbacks, which may hold scratch.
    }
    const std::size_t k = turns[i];
    Leg leg(own ? *own : layout, batch.first + k, values, batch.starts[k], batch.ledgers[k]);
    batch.shots[k] = task(leg, batch.first + k);
  });
}

// All that a turn changes, but for the record.
void outcome_of_turn(auto& archive, const Batch& batch, std::size_t k) {
  Statistics& statistics = batch.ledgers[k].statistics;
  Shot& shot = batch.shots[k];
  archive(batch.starts[k].y, batch.starts[k].yp);
  archive(statistics.shots, statistics.failed_shots, statistics.tangents, statistics.integration);
  archive(shot.status, shot.message, shot.yield, shot.yp, shot.rates, shot.samples);
}

std::uint32_t digest_of(ConstVector values, const Batch& batch) {
  storage::Writer writer;
  writer(batch.first, std::vector(values.begin(), values.end()));
  for (const Node& start : batch.starts) {
    writer(start.y, start.yp);
  }
  return storage::crc32(writer.bytes);
}

void tell_each_other(const Communicator& ranks, std::uint32_t digest, const Batch& batch) {
  storage::Writer writer;
  writer(digest);
  for (const std::size_t k : turns_of(ranks.rank(), ranks.size(), batch)) {
    outcome_of_turn(writer, batch, k);
  }
  const std::vector<Bytes> letters = ranks.gather(writer.bytes);
  for (std::size_t rank = 0; rank < letters.size(); ++rank) {
    storage::Reader reader(letters[rank]);
    std::uint32_t theirs = 0;
    reader(theirs);
    if (theirs != digest) {
      std::ranges::fill(batch.shots,
                        Shot{smoothdae::Status::stopped,
                             "the ranks are at different points: all must state the same problem, "
                             "and run an optimiser that repeats itself bit for bit"});
      return;
    }
    for (const std::size_t k : turns_of(rank, ranks.size(), batch)) {
      outcome_of_turn(reader, batch, k);
    }
  }
}

}  // namespace

void run_batch(const Layout& layout, ConstVector values, const Task& task, const Batch& batch) {
  const Ranks& ranks = layout.options.ranks;
  if (!ranks) {
    run_turns(layout, values, task, batch, turns_of(0, 1, batch));
    return;
  }
  const auto never_throws = [&](Leg& leg, std::size_t interval) {
    try {
      return task(leg, interval);
    } catch (...) {
      return Shot{smoothdae::Status::stopped, api::words_of_the_exception()};
    }
  };
  const std::uint32_t digest = digest_of(values, batch);
  run_turns(layout, values, never_throws, batch, turns_of(ranks->rank(), ranks->size(), batch));
  tell_each_other(*ranks, digest, batch);
}

}  // namespace smoothdae::optimal
