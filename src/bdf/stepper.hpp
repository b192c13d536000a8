// One step: predict, correct, test the error, and try again with a shorter step until it passes.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <span>

#include "bdf/formula.hpp"
#include "bdf/history.hpp"
#include "bdf/record.hpp"
#include "bdf/stages.hpp"
#include "bdf/step_scratch.hpp"
#include "control/planner.hpp"
#include "linear/vectors.hpp"
#include "newton/corrector.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae::bdf {

struct StepState {
  double next_step = 0;  ///< Signed.
  int next_order = 1;
  double last_step = 0;  ///< The last one accepted; 0 before the first.
  /// The longer of the way to the first output time and the time since the start.
  double time_scale = 0;
  /// What steps are measured against, for the weights of variables of index 2 and 3. It is the time
  /// scale, or more for a while after repeated failures.
  double index_scale = 0;
  /// The time that the recent steps have covered, each counting less the older it is.
  double recent_span = 0;
};

/// Fills in what the stored states of format 1 lack. Their time scale also held what is now the
/// index scale, which could grow without bound.
inline void complete_format_1(const Grid& grid, StepState& state) {
  const double covered = std::abs(grid.t - grid.origin);
  state.index_scale = state.time_scale;
  state.time_scale =
      std::min(state.time_scale, std::max(covered, 1000 * std::abs(state.next_step)));
  state.recent_span = std::min(covered, std::abs(grid.psi.back()));
}

struct StepBounds {
  std::optional<double> stop_time{};
  double max_step = std::numeric_limits<double>::infinity();
  int max_order = control::highest_order;
  /// Singular matrices in a row that end the run sooner than other failures do.
  int max_singular = std::numeric_limits<int>::max();
  /// After so many attempts at the first step, a failure that wrong initial values can cause ends
  /// it.
  int max_first_attempts = std::numeric_limits<int>::max();
};

struct StepOutcome {
  Status status = Status::ok;
  int rejections = 0;  ///< Attempts that failed the error test.
  int failures = 0;    ///< Attempts that failed otherwise.
  int singular_in_a_row = 0;
};

struct Repetition {
  Status status = Status::ok;
  /// The larger of the local error and of what Newton's iteration left.
  double error = 0;
};

class AttemptObserver {
 public:
  virtual void after_attempt(const StepAttempt& attempt) = 0;

 protected:
  ~AttemptObserver() = default;
};

/// Whether initial values that do not satisfy the equations could make the first step fail so.
inline bool may_be_the_start(Status failure) {
  return failure == Status::error_test_failed || failure == Status::newton_failed;
}

/// How near a stop time t counts as being there: the round-off that steps of size h gather.
double stop_tolerance(double t, double h);

class Stepper {
 public:
  /// It appends its decisions to `record`, if there is one.
  Stepper(linear::Model& model, History& history, newton::Corrector& corrector,
          control::Planner& planner, StepState& state, StepScratch& scratch, Statistics& statistics,
          Attempts* record = nullptr)
      : model_(model),
        indices_(model.indices()),
        history_(history),
        corrector_(corrector),
        planner_(planner),
        state_(state),
        scratch_(scratch),
        statistics_(statistics),
        record_(record) {}

  /// The stages must outlive the steps.
  void extend(Stages& stages) { stages_ = &stages; }

  /// So must the observer, which may be null.
  void show_attempts_to(AttemptObserver* observer) { observer_ = observer; }
  [[nodiscard]] Tested tested() const { return stages_ != nullptr ? stages_->tested() : Tested{}; }

  /// Takes one step, with y and yp as the iterate. The weights must be those at the step's start.
  StepOutcome step(const StepBounds& bounds, std::span<double> y, std::span<double> yp);

  /// Makes that attempt as it was made before, and accepts it if it was, even above the tolerance.
  Repetition repeat(const RecordedAttempt& recorded, const StepBounds& bounds, std::span<double> y,
                    std::span<double> yp);

  /// Moves the history onto the equations at its end, as little as can be, without taking a step.
  /// See stepper_settling.cpp.
  Status settle(std::span<double> y, std::span<double> yp);

  [[nodiscard]] double time() const { return history_.grid().t; }

 private:
  StepOutcome attempt_until_accepted(const StepBounds& bounds, double shortest_retry,
                                     std::span<double> y, std::span<double> yp);
  void predict(const Formula& formula);
  /// With `recorded`, the iteration repeats those decisions.
  Status correct(const Formula& formula, std::span<double> y, std::span<double> yp,
                 const newton::Decisions* recorded = nullptr);
  Status estimate(const Formula& formula, control::Attempt& attempt);
  void take(const Formula& formula);

  // See stepper_bounds.cpp.
  std::optional<double> fit_into(const StepBounds& bounds);
  void approach_stop(const StepBounds& bounds);
  StepEnd end_of_step(const StepBounds& bounds);
  bool adopt(const control::Plan& plan);

  // See stepper_inspection.cpp.
  Status inspect(const StepBounds& bounds, std::span<double> y, std::span<double> yp);
  [[nodiscard]] int gaps_needed(double h) const;
  [[gnu::noinline]] Status sample_inside(double h, int gaps, std::span<double> y,
                                         std::span<double> yp);
  newton::Update miss_at(double t, std::span<double> y, std::span<double> yp);

  // See stepper_attempts.cpp.
  [[nodiscard]] Leading leading() const;
  [[nodiscard]] control::Attempt describe_attempt(const StepBounds& bounds, int rejections) const;
  void weigh_by_indices();
  void adjust_the_weights();
  [[nodiscard]] linear::Iterate iterate_of(const Formula& formula, std::span<double> y,
                                           std::span<double> yp) const;
  newton::Companion* begin_the_stages(const linear::Iterate& whole);
  newton::Task task_of(const linear::Iterate& iterate, newton::Companion* companion);
  Status keep_non_negative(std::span<const double> y);
  void before_attempt(const Formula& formula);
  void after_attempt(const control::Attempt& attempt, Status outcome);

  // See stepper_retries.cpp.
  [[gnu::noinline]] bool prepare_retry(const StepBounds& bounds, control::Attempt attempt,
                                       std::span<double> y, std::span<double> yp,
                                       StepOutcome& outcome);
  control::Plan plan_retry(control::Attempt& attempt, StepOutcome& outcome);
  bool prepare_second_round(const StepBounds& bounds, const StepOutcome& outcome);
  bool keep_to_the_domain(std::span<double> y, std::span<double> yp);
  void keep_slope(std::span<const double> yp);

  // See stepper_stages.cpp.
  Status complete(const Formula& formula, control::Attempt& attempt);
  Status complete(const Formula& formula, const RecordedAttempt& recorded,
                  control::Attempt& attempt);
  Status integrate(const Formula& formula, control::Attempt& attempt);
  Status differentiate(const Formula& formula, std::optional<int> iterations,
                       control::Attempt& attempt);
  Status include(const Formula& formula, linear::Parts parts, control::Attempt& attempt);

  // See stepper_reports.cpp.
  void begin_report(const Formula& formula);
  void report(const control::Attempt& attempt, Status status);

  // See stepper_records.cpp.
  void write_down(const StepBounds& bounds, bool accepted, bool gave_slope);
  [[gnu::noinline]] void append_to_record(const StepBounds& bounds, bool accepted, bool gave_slope);

  linear::Model& model_;
  std::span<const int> indices_;
  History& history_;
  newton::Corrector& corrector_;
  control::Planner& planner_;
  StepState& state_;
  StepScratch& scratch_;
  Statistics& statistics_;
  Attempts* record_;
  Stages* stages_ = nullptr;
  AttemptObserver* observer_ = nullptr;
  StepAttempt report_;
  StageOutcome further_;        // Of the last attempt.
  bool has_own_slope_ = false;  // The predicted slope is that of a rejected first step.
};

}  // namespace smoothdae::bdf
