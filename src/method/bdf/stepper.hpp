// BDF of orders 1 to 5 as a Method. Start reading at Stepper::step().
#pragma once

#include <optional>
#include <span>

#include "control/step_controller.hpp"
#include "method/bdf/formula.hpp"
#include "method/bdf/history.hpp"
#include "method/last_point.hpp"
#include "method/method.hpp"
#include "method/newton/auxiliary_corrector.hpp"
#include "method/newton/corrector.hpp"
#include "method/newton/matrix_trials.hpp"
#include "method/weights.hpp"

namespace smoothdae::method::bdf {

class Stepper final : public Method {
 public:
  Stepper(const Context& context, const Settings& settings, std::span<double> history);

  void start(double t, double direction) override {
    history_.start(t, context_.y, context_.yp, direction);
  }
  StepOutcome step(const StepBounds& bounds) override;
  [[nodiscard]] const DenseOutput& dense_output() const override { return history_; }
  // See remeshing.cpp.
  Status change_variables(std::span<const double> old_history,
                          const ChangeOfVariables& change) override;
  Status settle() override;

 private:
  static constexpr int attempts_before_floors = 3;

  StepOutcome choose_and_take_a_step(const StepBounds& bounds);
  StepOutcome attempt_until_accepted(const StepBounds& bounds, double shortest_retry);
  [[nodiscard]] control::Attempt describe_attempt(const StepBounds& bounds, int rejections) const;
  Status make_attempt(const Formula& formula, control::Attempt& attempt);
  void predict(const Formula& formula);
  /// With `recorded`, Newton's iteration repeats those decisions.
  Status correct(const Formula& formula, const newton::Decisions* recorded = nullptr);
  [[nodiscard]] Iterate end_of_the_attempt(const Formula& formula) const;
  void adjust_the_weights();
  void weigh_again();
  void admit_leaps(Parts parts);
  Status keep_non_negative();
  Status estimate_error(const Formula& formula, control::Attempt& attempt);
  Status add_quadratures(const Formula& formula, control::Attempt& attempt);
  Status add_sensitivities(const Formula& formula, control::Attempt& attempt,
                           std::optional<int> iterations = {});
  Status accept(const Formula& formula);
  [[gnu::noinline]] Status review_the_increments();

  // See retries.cpp.
  [[gnu::noinline]] bool prepare_retry(const StepBounds& bounds, control::Attempt attempt,
                                       StepOutcome& outcome);
  void keep_slope();
  [[nodiscard]] double step_for_leaving_zero() const;
  Status rescale(bool iteration_has_failed);
  /// Before an attempt that follows those.
  Status prepare_floors(const StepOutcome& so_far) {
    return context_.state.matrix.findings.is_at_a_singular_point || corrector_.has_floors() ||
                   so_far.rejections + so_far.failures >= attempts_before_floors ||
                   (so_far.failures > 0 && is_tiny(context_.state, sizes_.next_step)) ||
                   has_collapsed(context_.state, sizes_.next_step)
               ? seek_floors(so_far.status == Status::newton_failed)
               : Status::ok;
  }
  [[gnu::noinline]] Status seek_floors(bool iteration_has_failed);
  Status mend_the_increments();

  // See inspection.cpp.
  [[nodiscard, gnu::noinline]] Activity activity() const;
  Status inspect(const StepBounds& bounds);
  [[gnu::noinline]] Status sample_inside(double h, int gaps);

  // See records.cpp.
  [[gnu::noinline]] void report(const control::Attempt& attempt, Status status,
                                MatrixWork planned) const;
  void record(const StepBounds& bounds, bool accepted, bool gave_slope) {
    if (records_.written != nullptr) {
      append_to_the_record(bounds, accepted, gave_slope);
    }
  }
  [[gnu::noinline]] void append_to_the_record(const StepBounds& bounds, bool accepted,
                                              bool gave_slope);
  [[gnu::noinline]] std::optional<StepOutcome> replay_step(const StepBounds& bounds);
  Status repeat_attempt(const Formula& formula, const RecordedAttempt& recorded,
                        control::Attempt& attempt);
  Status repeat(const RecordedAttempt& recorded, const StepBounds& bounds);

  const Context& context_;
  Scratch& scratch_;
  StepSizes& sizes_;
  std::span<const int> indices_;
  Records records_;
  AttemptObserver* observer_;
  Scales* scales_;
  History history_;
  control::StepController controller_;
  newton::Corrector corrector_;
  newton::AuxiliaryCorrector auxiliary_;
  Leading leading_;
  Activity activity_;
  bool has_own_slope_ = false;  // scratch_.predicted_yp holds the slope of a rejected first step.
  bool leaves_zero_ = false;    // See Scales::Leaps.
  // After the attempt that is about to be recorded.
  bool has_mended_increments_ = false;
  bool has_rescaled_ = false;
  bool has_estimated_ = false;
};

}  // namespace smoothdae::method::bdf
