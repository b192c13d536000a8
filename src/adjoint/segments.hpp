// The forward solution within a budget of memory.
//
// A run that does not fit is cut into segments, with a checkpoint at the start of each. The way
// back computes one segment after another again, so no step is taken more than twice.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "adjoint/checkpoint_stack.hpp"
#include "adjoint/trajectory.hpp"
#include "smoothdae/status.hpp"
#include "storage/archive.hpp"

namespace smoothdae::adjoint {

/// The forward run, as each interface makes it.
class ForwardRun {
 public:
  /// Goes on from where it stands and fills the empty trajectory, until the run has ended or the
  /// trajectory has at least that many bytes.
  virtual Status advance(Trajectory& trajectory, std::size_t bytes) = 0;
  [[nodiscard]] virtual bool has_ended() const = 0;

  /// Appends all that the steps to come depend on. To keep that small, the run drops its matrices.
  virtual void save(storage::Writer& archive) = 0;
  virtual void load(storage::Reader& archive) = 0;

 protected:
  ~ForwardRun() = default;
};

class Segments {
 public:
  /// Half the budget is for the trajectory, and half for checkpoints.
  Segments(ForwardRun& run, std::size_t size, std::size_t budget, std::string directory);

  /// The least budget that leaves a segment a useful number of steps.
  static std::size_t least_budget(std::size_t size);

  /// Makes the whole run. The present stretch is then the last.
  Status record();

  /// The stretch that the way back has reached.
  [[nodiscard]] const Stretch& stretch() const { return trajectory_.stretches()[stretch_]; }
  [[nodiscard]] bool is_at_the_first() const { return stretch_ == 0 && stack_.size() == 0; }
  /// Moves to the previous stretch, and recomputes its segment if necessary.
  Status go_back();
  /// Calls go_back() if the present stretch begins at t only because its segment does.
  Status reach_before(double t) {
    return t == stretch().begin() && !stretch().has_its_start() ? go_back() : Status::ok;
  }
  /// Whether computing a segment again has failed.
  [[nodiscard]] bool has_failed() const { return has_failed_; }

  [[nodiscard]] const Trajectory& trajectory() const { return trajectory_; }
  /// The message after storage_failed or not_repeatable.
  [[nodiscard]] const std::string& failure() const { return failure_; }

  [[nodiscard]] std::int64_t checkpoints() const { return checkpoints_; }
  [[nodiscard]] std::size_t most_bytes() const { return most_bytes_; }
  [[nodiscard]] std::int64_t bytes_spilled() const { return stack_.bytes_spilled(); }

 private:
  Status go_back_a_segment();
  Status fill();
  [[nodiscard]] std::int64_t stamp() const;
  Status storage_failed();

  ForwardRun& run_;
  Trajectory trajectory_;
  std::size_t stretch_ = 0;  // The index of the present stretch in the trajectory.
  bool has_failed_ = false;
  std::size_t segment_bytes_;
  CheckpointStack stack_;
  std::string failure_;
  std::int64_t checkpoints_ = 0;
  std::size_t most_bytes_ = 0;
};

}  // namespace smoothdae::adjoint
