// What a Solver keeps in order to record its run, or to replay another.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "bdf/record.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/record.hpp"

namespace smoothdae::api {

class Recording {
 public:
  Recording() = default;
  /// For a run that is about to start.
  explicit Recording(const Options& options);

  /// Valid while this object stays where it is.
  bdf::Records lend();

  /// That of the record being replayed, whose decisions suit no other; or else that of the options.
  [[nodiscard]] const Controller& controller(const Options& options) const;

  [[nodiscard]] Record record() const;
  [[nodiscard]] double replay_error() const { return replay_.largest_error; }
  /// Why the record being replayed is outdated, if it is.
  [[nodiscard]] std::optional<std::string> complaint() const;

 private:
  std::optional<bdf::Attempts> written_;
  Controller written_by_;
  Record read_;
  bdf::ReplayState replay_;
};

}  // namespace smoothdae::api
