// How the stepper reports its attempts, records its decisions, and replays those of another run.

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "method/bdf/stepper.hpp"
#include "method/suspects.hpp"

namespace smoothdae::method::bdf {

// `planned` is what the renewal rule chose to do with the matrix before the attempt.
void Stepper::report(const control::Attempt& attempt, Status status, MatrixWork planned) const {
  const newton::Decisions& decisions = corrector_.decisions();
  const bool was_renewed =
      decisions.renewal == newton::Renewal::evaluate && planned < MatrixWork::first;
  StepAttempt report{.t = history_.grid().t, .step = sizes_.next_step, .order = sizes_.next_order};
  report.status =
      status == Status::ok && !controller_.accepts(attempt) ? Status::error_test_failed : status;
  report.error = status == Status::ok ? attempt.step_error : 0;
  report.iterations = decisions.iterations;
  report.matrix = was_renewed ? MatrixWork::after_failure : planned;
  if (status == Status::ok || status == Status::newton_failed) {
    const std::vector<Suspect> suspects = status == Status::ok
                                              ? largest_errors(scratch_, context_.auxiliary.tested)
                                              : largest_updates(scratch_);
    report.component = suspects.empty() ? std::nullopt : std::optional(suspects.front());
  }
  observer_->after_attempt(report);
}

void Stepper::append_to_the_record(const StepBounds& bounds, bool accepted, bool gave_slope) {
  newton::Decisions decisions = corrector_.decisions();
  const bool mended = std::exchange(has_mended_increments_, false);
  const bool rescaled = std::exchange(has_rescaled_, false);
  const bool was_estimated = std::exchange(has_estimated_, false);
  const bool solution_used = accepted || gave_slope || mended || rescaled;
  if (!solution_used && decisions.renewal == newton::Renewal::keep) {
    return;
  }
  decisions.iterations = solution_used ? decisions.iterations : 0;
  const double t = history_.grid().t;
  records_.written->push_back({.step = std::abs(sizes_.next_step),
                               .to_stop = std::abs(bounds.stop_time.value_or(t) - t),
                               .stop_time = bounds.stop_time.value_or(t),
                               .time_scale = sizes_.time_scale,
                               .order = sizes_.next_order,
                               .accepted = accepted,
                               .gave_slope = gave_slope,
                               .newton = decisions,
                               .further_iterations = solution_used ? auxiliary_.iterations() : 0,
                               .piece = records_.piece,
                               .mended_increments = mended,
                               .rescaled = rescaled,
                               .was_estimated = was_estimated,
                               .has_floors = corrector_.has_floors()});
}

// Takes the next step of the record. Returns nothing if there is none that can be taken: then the
// controller chooses this step and all that follow.
std::optional<StepOutcome> Stepper::replay_step(const StepBounds& bounds) {
  ReplayState& replay = *records_.replay;
  const double t = history_.grid().t;
  const std::int64_t steps = context_.statistics.steps;
  for (; replay.departure == Departure::none && replay.next < records_.read.size(); ++replay.next) {
    const RecordedAttempt& recorded = records_.read[replay.next];
    // If the run is on the recorded grid, it ends at the recorded stop time even if it has none.
    StepBounds own = bounds;
    if (!own.stop_time && recorded.to_stop > 0 &&
        std::abs(recorded.stop_time - t) == recorded.to_stop) {
      own.stop_time = recorded.stop_time;
    }
    const Status status = repeat(recorded, own);
    if (status == Status::stopped || (recorded.accepted && status == Status::ok)) {
      replay.next += context_.statistics.steps > steps ? 1 : 0;
      return StepOutcome{status};
    }
    replay.departure = recorded.accepted ? Departure::step_failed : Departure::none;
  }
  replay.departure =
      replay.departure == Departure::none ? Departure::record_ended : replay.departure;
  replay.outdated_at = replay.outdated_at.value_or(t);
  return std::nullopt;
}

Status Stepper::repeat_attempt(const Formula& formula, const RecordedAttempt& recorded,
                               control::Attempt& attempt) {
  if (recorded.has_floors || corrector_.has_floors()) {
    if (const Status status = seek_floors(true); status != Status::ok) {
      return status;
    }
  }
  predict(formula);
  Status status = correct(formula, &recorded.newton);
  if (status == Status::ok &&
      (recorded.accepted || (recorded.rescaled && recorded.was_estimated))) {
    status = estimate_error(formula, attempt);
  }
  if (status != Status::ok || !auxiliary_.is_needed() || !recorded.is_used()) {
    return status;
  }
  status = add_quadratures(formula, attempt);
  // A record made without sensitivities leaves their iterations open.
  const bool fixed = recorded.further_iterations > 0;
  if (status != Status::ok || !(recorded.accepted || fixed)) {
    return status;
  }
  return add_sensitivities(formula, attempt,
                           fixed ? std::optional(recorded.further_iterations) : std::nullopt);
}

// Makes an attempt as it was made before, and accepts it if it was, even above the tolerance.
Status Stepper::repeat(const RecordedAttempt& recorded, const StepBounds& bounds) {
  const Grid& grid = history_.grid();
  const bool both_stop = bounds.stop_time && recorded.to_stop > 0;
  const double stretch = both_stop ? std::abs(*bounds.stop_time - grid.t) / recorded.to_stop : 1;
  sizes_.next_step = grid.direction() * recorded.step * stretch;
  sizes_.next_order = recorded.order;
  sizes_.time_scale = recorded.time_scale;

  const Formula formula(grid, end_of_step(bounds, context_.state), sizes_.next_order, leading_);
  control::Attempt attempt = describe_attempt(bounds, 0);
  Status status = repeat_attempt(formula, recorded, attempt);
  // Beyond this error the solution is about to be lost, and smoothness is no longer worth that.
  constexpr double hopeless = 1000;
  const double error =
      std::max({attempt.step_error, corrector_.error_left(), auxiliary_.error_left()});
  if (status == Status::ok && recorded.accepted && !(error <= hopeless)) {
    status = Status::error_test_failed;
  }
  status = status == Status::ok && recorded.mended_increments ? mend_the_increments() : status;
  const bool ok = status == Status::ok;
  if (ok && recorded.gave_slope) {
    keep_slope();
  }
  if (ok && recorded.rescaled && rescale(true) == Status::stopped) {
    return Status::stopped;
  }
  record(bounds, ok && recorded.accepted, ok && recorded.gave_slope);
  context_.statistics.failed += ok ? 0 : 1;
  if (ok && recorded.accepted) {
    ReplayState& replay = *records_.replay;
    replay.largest_error = std::max(replay.largest_error, error);
    replay.outdated_at = error > 1 ? replay.outdated_at.value_or(grid.t) : replay.outdated_at;
    status = accept(formula);
    adopt(controller_.accepted(attempt), sizes_);  // The controller stays ready to take over.
  }
  return status;
}

}  // namespace smoothdae::method::bdf
