#include "optimal/parallel.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "base/threads.hpp"
#include "ranks/agreement.hpp"
#include "ranks/gathering.hpp"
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

// The intervals are dealt out in turn. These are the indices within the batch that a rank gets.
std::vector<std::size_t> share_of_rank(std::size_t rank, std::size_t ranks, const Batch& batch) {
  std::vector<std::size_t> share;
  for (std::size_t k = 0; k < batch.shots.size(); ++k) {
    if ((batch.first + k) % ranks == rank) {
      share.push_back(k);
    }
  }
  return share;
}

void run_share(const Layout& layout, ConstVector values, const Task& task, const Batch& batch,
               const std::vector<std::size_t>& share) {
  const std::size_t threads = share.size() > 1 ? layout.options.threads : 1;
  share_out(share.size(), threads, [&, own = std::optional<Layout>()](std::size_t i) mutable {
    if (threads != 1 && !own) {
      own = layout;  // Each thread needs its own callbacks, which may hold scratch.
    }
    const std::size_t k = share[i];
    IntervalIntegrator integrator(own ? *own : layout, batch.first + k, values, batch.starts[k],
                                  batch.histories[k]);
    batch.shots[k] = task(integrator);
  });
}

// Writes or reads all that a task can change, except for the record of steps.
void serialize_interval(auto& archive, const Batch& batch, std::size_t k) {
  Statistics& statistics = batch.histories[k].statistics;
  Shot& shot = batch.shots[k];
  archive(batch.starts[k].y, batch.starts[k].yp);
  archive(statistics.shots, statistics.failed_shots, statistics.tangents, statistics.integration);
  archive(shot.status, shot.message, shot.outputs, shot.yp, shot.derivatives, shot.samples,
          shot.peaks);
}

// The ranks compare this, to make sure that they all work at the same point.
std::uint32_t checksum_of(ConstVector values, const Batch& batch) {
  storage::Writer writer;
  writer(batch.first, std::vector(values.begin(), values.end()));
  for (const Node& start : batch.starts) {
    writer(start.y, start.yp);
  }
  return storage::crc32(writer.bytes);
}

void exchange_results(const Communicator& ranks, std::uint32_t checksum, const Batch& batch) {
  storage::Writer writer;
  writer(checksum);
  for (const std::size_t k : share_of_rank(ranks.rank(), ranks.size(), batch)) {
    serialize_interval(writer, batch, k);
  }
  const std::vector<Bytes> messages = ranks.gather(writer.bytes);
  for (std::size_t rank = 0; rank < messages.size(); ++rank) {
    storage::Reader reader(messages[rank]);
    std::uint32_t theirs = 0;
    reader(theirs);
    if (theirs != checksum) {
      std::ranges::fill(batch.shots,
                        Shot{smoothdae::Status::stopped,
                             "the ranks are at different points: all must state the same problem, "
                             "and run an optimiser that repeats itself bit for bit"});
      return;
    }
    for (const std::size_t k : share_of_rank(rank, ranks.size(), batch)) {
      serialize_interval(reader, batch, k);
    }
  }
}

}  // namespace

void run_batch(const Layout& layout, ConstVector values, const Task& task, const Batch& batch) {
  const Ranks& ranks = layout.options.ranks;
  if (!ranks) {
    run_share(layout, values, task, batch, share_of_rank(0, 1, batch));
    return;
  }
  const auto never_throws = [&](IntervalIntegrator& integrator) {
    try {
      return task(integrator);
    } catch (...) {
      return Shot{smoothdae::Status::stopped, ranks::words_of_the_exception()};
    }
  };
  const std::uint32_t checksum = checksum_of(values, batch);
  run_share(layout, values, never_throws, batch,
            share_of_rank(ranks->rank(), ranks->size(), batch));
  exchange_results(*ranks, checksum, batch);
}

Complaint on_all_ranks(const Complaint& own, const Options& options) {
  return options.ranks ? ranks::first_complaint(own, *options.ranks) : own;
}

}  // namespace smoothdae::optimal
