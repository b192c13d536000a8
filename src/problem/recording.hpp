// What a Solver keeps in order to record its run, or to replay another.
#pragma once

#include <memory>
#include <string>

#include "method/record.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/record.hpp"

namespace smoothdae::problem {

class Recording {
 public:
  /// Forgets everything, but keeps the memory.
  void clear();
  /// For a run that is about to take its first step, or the first after a discontinuity.
  void start(const Options& options);
  /// At a discontinuity. A replay goes on with the next piece of its record, wherever that began.
  void end_the_piece() { ++piece_; }
  [[nodiscard]] bool is_active() const { return writes_ || read_.steps() > 0; }

  /// Valid while this object stays where it is.
  method::Records lend();

  /// That of the record being replayed, whose decisions suit no other; or else that of the options.
  [[nodiscard]] const Controller& controller(const Options& options) const;

  [[nodiscard]] Record record() const;
  [[nodiscard]] double replay_error() const { return replay_.largest_error; }
  /// Whether the record being replayed is outdated, and if so, why.
  [[nodiscard]] bool is_outdated() const { return replay_.outdated_at.has_value(); }
  [[nodiscard]] std::string complaint() const;

  /// What a checkpoint holds.
  void fields(auto& archive) {
    archive(writes_, written_, written_by_, read_, replay_);
    if (archive.format > 1) {
      archive(piece_);
    }
  }

 private:
  std::size_t piece_ = 0;
  bool writes_ = false;
  method::Attempts written_;
  Controller written_by_;
  Record read_;
  method::ReplayState replay_;
};

}  // namespace smoothdae::problem
