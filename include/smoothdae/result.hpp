// What solve() returns.
#pragma once

#include <string>
#include <vector>

#include "smoothdae/detail/export.h"
#include "smoothdae/diagnosis.hpp"
#include "smoothdae/record.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae {

/// The derivatives of what a State holds, along one Direction. The time of an event moves too, and
/// the other derivatives there include the effect of that.
struct Sensitivity {
  double t = 0;
  std::vector<double> y{};
  std::vector<double> yp{};
  std::vector<double> quadratures{};
  std::vector<double> derived{};

  bool operator==(const Sensitivity&) const = default;
};

/// The solution and its derivative at one time.
struct State {
  double t = 0;
  std::vector<double> y{};
  std::vector<double> yp{};
  std::vector<double> quadratures{};
  std::vector<double> derived{};
  /// One for each of Problem::sensitivities.
  std::vector<Sensitivity> sensitivities{};

  bool operator==(const State&) const = default;
};

struct Event {
  /// Just past the crossing: the functions have already changed sign there, or are zero.
  State state{};
  /// For each function: 1 if it rose through zero, -1 if it fell, and otherwise 0.
  std::vector<int> crossed{};
};

struct SMOOTHDAE_EXPORT Result {
  Status status = Status::ok;
  /// What went wrong and where, what is to blame, and what to try. Empty on success.
  std::string message{};
  /// One state for each output time that was reached.
  std::vector<State> outputs{};
  /// The state at the last output time or a terminal event; after a failure, the last good one.
  State last{};
  Statistics statistics{};
  /// In the order in which they came.
  std::vector<Event> events{};
  /// Empty unless Options::record is set.
  Record record{};
  /// Under Options::replay, the largest error estimate of any repeated step. The tolerance is 1.
  double replay_error = 0;
  /// What the message of a failure says, as values.
  Diagnosis diagnosis{};
  /// With `profile_report`, empty unless Options::profile is set.
  Profile profile{};
  std::string profile_report{};

  [[nodiscard]] bool ok() const { return status == Status::ok || status == Status::event; }
  /// The status, the counts and any profile, for people to read.
  [[nodiscard]] std::string report() const;
};

}  // namespace smoothdae
