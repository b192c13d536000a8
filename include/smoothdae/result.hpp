// What solve() returns.
#pragma once

#include <string>
#include <vector>

#include "smoothdae/export.h"
#include "smoothdae/status.hpp"

namespace smoothdae {

/// The solution and its derivative at one time.
struct State {
  double t = 0;
  std::vector<double> y{};
  std::vector<double> yp{};

  bool operator==(const State&) const = default;
};

struct SMOOTHDAE_EXPORT Result {
  Status status = Status::ok;
  /// What went wrong and where. Empty on success.
  std::string message{};
  /// One state for each output time that was reached.
  std::vector<State> outputs{};
  /// The state at the last output time or, after a failure, the last good one.
  State last{};
  Statistics statistics{};

  [[nodiscard]] bool ok() const { return status == Status::ok; }
  /// The outcome and the counts, for people to read.
  [[nodiscard]] std::string report() const;
};

}  // namespace smoothdae
