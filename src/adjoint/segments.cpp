#include "adjoint/segments.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "diagnosis/trace.hpp"
#include "linear/stamp.hpp"

namespace smoothdae::adjoint {
namespace {

// A run may stop this many vectors late, if a breakpoint or an event comes just then.
constexpr std::size_t margin = 8;

}  // namespace

Segments::Segments(std::size_t size, std::size_t budget, std::string directory)
    : trajectory_(size),
      segment_bytes_(budget / 2 - margin * trajectory_.bytes_per_step()),
      stack_(budget / 2, std::move(directory)) {}

std::size_t Segments::least_budget(std::size_t size) {
  constexpr std::size_t vectors = 32;
  return 2 * vectors * (Trajectory(0).bytes_per_step() + sizeof(double) * size);
}

// Each checkpoint ends with a stamp of where its segment ended.
Status Segments::record(ForwardRun& run) {
  while (true) {
    Bytes checkpoint;
    run.save({checkpoint});
    if (const Status status = fill(run); status != Status::ok || run.has_ended()) {
      return status;
    }
    const std::array end = {stamp()};
    Writer{checkpoint}(std::span<const std::int64_t>(end));
    ++checkpoints_;
    if (!stack_.push(checkpoint)) {
      return storage_failed();
    }
  }
}

Status Segments::go_back(ForwardRun& run) {
  Bytes checkpoint;
  if (!stack_.pop(checkpoint)) {
    return storage_failed();
  }
  std::array<std::int64_t, 1> end{};
  Reader{std::span(checkpoint).last(sizeof(end))}(std::span<std::int64_t>(end));
  run.load({checkpoint});
  if (const Status status = fill(run); status != Status::ok || stamp() == end[0]) {
    return status;
  }
  failure_ = "the run from t = " + diagnosis::text(trajectory_.stretches().front().begin()) +
             " came out differently the second time. Its callbacks must give the same results "
             "whenever they get the same arguments";
  return Status::not_repeatable;
}

Status Segments::fill(ForwardRun& run) {
  trajectory_.clear();
  const Status status = run.advance(trajectory_, segment_bytes_);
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
