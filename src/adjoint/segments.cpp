#include "adjoint/segments.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "base/complaints.hpp"
#include "linear/stamp.hpp"

namespace smoothdae::adjoint {
namespace {

// A run may stop this many vectors late, if a breakpoint or an event comes just then.
constexpr std::size_t margin = 8;

}  // namespace

Segments::Segments(ForwardRun& run, std::size_t size, std::size_t budget, std::string directory)
    : run_(run),
      trajectory_(size),
      segment_bytes_(budget / 2 - margin * trajectory_.bytes_per_step()),
      stack_(budget / 2, std::move(directory)) {}

std::size_t Segments::least_budget(std::size_t size) {
  constexpr std::size_t vectors = 32;
  return 2 * vectors * (Trajectory(0).bytes_per_step() + sizeof(double) * size);
}

// Each checkpoint ends with a hash of its segment's last point, to verify the recomputation.
Status Segments::record() {
  while (true) {
    storage::Writer checkpoint;
    run_.save(checkpoint);
    if (const Status status = fill(); status != Status::ok || run_.has_ended()) {
      return status;
    }
    checkpoint(stamp());
    ++checkpoints_;
    if (!stack_.push(checkpoint.bytes)) {
      return storage_failed();
    }
  }
}

Status Segments::go_back() {
  if (stretch_ > 0) {
    --stretch_;
    return Status::ok;
  }
  const Status status = go_back_a_segment();
  has_failed_ = status != Status::ok;
  return status;
}

Status Segments::go_back_a_segment() {
  Bytes bytes;
  if (!stack_.pop(bytes)) {
    return storage_failed();
  }
  storage::Reader checkpoint(bytes);
  run_.load(checkpoint);
  std::int64_t end = 0;
  checkpoint(end);
  if (const Status status = fill(); status != Status::ok || stamp() == end) {
    return status;
  }
  failure_ = "the run from t = " + base::text(trajectory_.stretches().front().begin()) +
             " came out differently the second time. Its callbacks must give the same results "
             "whenever they get the same arguments";
  return Status::not_repeatable;
}

Status Segments::fill() {
  trajectory_.clear();
  const Status status = run_.advance(trajectory_, segment_bytes_);
  stretch_ = trajectory_.stretches().size() - 1;
  most_bytes_ = std::max(most_bytes_, trajectory_.bytes() + stack_.bytes_in_memory());
  return status;
}

std::int64_t Segments::stamp() const {
  const Stretch& last = trajectory_.stretches().back();
  std::vector<double> y(trajectory_.largest().size());
  std::vector<double> yp(y.size());
  last.interpolate(last.end(), y, yp);
  return linear::stamp_of(y, yp) ^ linear::stamp_of(std::array{last.end()}, {});
}

Status Segments::storage_failed() {
  failure_ = stack_.failure();
  return Status::storage_failed;
}

}  // namespace smoothdae::adjoint
