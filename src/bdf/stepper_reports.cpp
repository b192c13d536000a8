// What a Stepper tells its observer of each attempt.
#include "bdf/stepper.hpp"
#include "bdf/suspects.hpp"

namespace smoothdae::bdf {

void Stepper::begin_report(const Formula& formula) {
  const double h = state_.next_step;
  report_ = {.t = history_.grid().t,
             .step = h,
             .order = state_.next_order,
             .matrix = corrector_.matrix_work_at(formula.leading / h)};
}

void Stepper::report(const control::Attempt& attempt, Status outcome) {
  const newton::Decisions& decisions = corrector_.decisions();
  const bool rejected = outcome == Status::ok && !planner_.accepts(attempt);
  report_.outcome = rejected ? Status::error_test_failed : outcome;
  report_.error = outcome == Status::ok ? attempt.step_error : 0;
  report_.iterations = decisions.iterations;
  if (decisions.renewal == newton::Renewal::evaluate && report_.matrix < MatrixWork::first) {
    report_.matrix = MatrixWork::after_failure;
  }
  if (outcome == Status::ok || outcome == Status::newton_failed) {
    const std::vector<Suspect> suspects =
        outcome == Status::ok ? largest_errors(scratch_, tested()) : largest_updates(scratch_);
    report_.component = suspects.empty() ? std::nullopt : std::optional(suspects.front());
  }
  observer_->after_attempt(report_);
}

}  // namespace smoothdae::bdf
