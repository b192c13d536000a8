// Checkpoints as bytes: in memory as far as a budget goes, and in a temporary file beyond that.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "smoothdae/ranks.hpp"

namespace smoothdae::adjoint {

/// All its checkpoints have one size. The file has no name, so nothing is left behind.
class CheckpointStack {
 public:
  /// An empty directory means that of TMPDIR, or else /var/tmp.
  CheckpointStack(std::size_t budget, std::string directory)
      : budget_(budget), directory_(std::move(directory)) {}
  CheckpointStack(const CheckpointStack&) = delete;
  CheckpointStack& operator=(const CheckpointStack&) = delete;
  ~CheckpointStack();

  // These two return false if the file fails, and failure() then says why.
  bool push(const Bytes& checkpoint);
  bool pop(Bytes& checkpoint);

  [[nodiscard]] std::size_t size() const { return in_memory_.size() + in_the_file_; }
  [[nodiscard]] std::size_t bytes_in_memory() const { return in_memory_.size() * footprint(); }
  [[nodiscard]] std::int64_t bytes_spilled() const { return spilled_; }
  [[nodiscard]] const std::string& failure() const { return failure_; }

 private:
  [[nodiscard]] std::size_t footprint() const { return length_ + 4 * sizeof(Bytes); }
  bool open();
  bool fail(const char* action);

  std::size_t budget_;
  std::string directory_;
  std::size_t length_ = 0;
  std::vector<Bytes> in_memory_;  // The oldest checkpoints. Later ones go to the file.
  int file_ = -1;
  std::size_t in_the_file_ = 0;
  std::int64_t spilled_ = 0;
  std::string failure_;
};

}  // namespace smoothdae::adjoint
