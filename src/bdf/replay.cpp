#include "bdf/replay.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::bdf {
namespace {

void mark_outdated(ReplayState& state, double t) {
  state.outdated_at = state.outdated_at.value_or(t);
}

// A run that is on the record's own grid ends where that did, even without a stop time.
StepBounds bounds_for(const RecordedAttempt& attempt, double t, StepBounds bounds) {
  const bool same_grid = attempt.to_stop > 0 && std::abs(attempt.stop_time - t) == attempt.to_stop;
  if (same_grid && !bounds.stop_time) {
    bounds.stop_time = attempt.stop_time;
  }
  return bounds;
}

}  // namespace

std::optional<StepOutcome> replay_step(Stepper& stepper, const Records& records,
                                       const StepBounds& bounds, std::span<double> y,
                                       std::span<double> yp) {
  if (records.replay->departure != Departure::none) {
    return std::nullopt;
  }
  ReplayState& state = *records.replay;
  const double t = stepper.time();
  Departure departure = Departure::record_ended;
  for (; state.next < records.read.size(); ++state.next) {
    const RecordedAttempt& attempt = records.read[state.next];
    const Repetition repetition = stepper.repeat(attempt, bounds_for(attempt, t, bounds), y, yp);
    if (repetition.status == Status::stopped) {
      return StepOutcome{repetition.status};
    }
    if (!attempt.accepted) {
      continue;
    }
    if (repetition.status != Status::ok) {
      departure = Departure::step_failed;
      break;
    }
    ++state.next;
    state.largest_error = std::max(state.largest_error, repetition.error);
    if (repetition.error > 1) {
      mark_outdated(state, t);
    }
    return StepOutcome{};
  }
  state.departure = departure;
  mark_outdated(state, t);
  return std::nullopt;
}

}  // namespace smoothdae::bdf
