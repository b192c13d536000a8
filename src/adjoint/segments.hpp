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

namespace smoothdae::adjoint {

/// The forward run, as each interface makes it.
class ForwardRun {
 public:
  /// Goes on from where it stands and fills the empty trajectory, until the run has ended or the
  /// trajectory has at least that many bytes.
  virtual Status advance(Trajectory& trajectory, std::size_t bytes) = 0;
  [[nodiscard]] virtual bool has_ended() const = 0;

  /// Appends all that the steps to come depend on. To keep that small, the run drops its matrices.
  virtual void save(Writer write) = 0;
  virtual void load(Reader read) = 0;

 protected:
  ~ForwardRun() = default;
};

class Segments {
 public:
  /// Half the budget is for the trajectory, and half for checkpoints.
  Segments(std::size_t size, std::size_t budget, std::string directory);

  /// The least budget that leaves a segment a useful number of steps.
  static std::size_t least_budget(std::size_t size);

  /// Makes the whole run. The trajectory is then that of the last segment.
  Status record(ForwardRun& run);
  [[nodiscard]] bool is_at_the_first() const { return stack_.size() == 0; }
  /// Computes the segment before the present one again.
  Status go_back(ForwardRun& run);

  [[nodiscard]] const Trajectory& trajectory() const { return trajectory_; }
  /// After storage_failed or not_repeatable.
  [[nodiscard]] const std::string& failure() const { return failure_; }

  [[nodiscard]] std::int64_t checkpoints() const { return checkpoints_; }
  [[nodiscard]] std::size_t most_bytes() const { return most_bytes_; }
  [[nodiscard]] std::int64_t bytes_spilled() const { return stack_.bytes_spilled(); }

 private:
  Status fill(ForwardRun& run);
  [[nodiscard]] std::int64_t stamp() const;
  Status storage_failed();

  Trajectory trajectory_;
  std::size_t segment_bytes_;
  CheckpointStack stack_;
  std::string failure_;
  std::int64_t checkpoints_ = 0;
  std::size_t most_bytes_ = 0;
};

}  // namespace smoothdae::adjoint
