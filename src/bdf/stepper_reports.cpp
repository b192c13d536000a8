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

void Stepper::report(const control::Attempt& attempt, Status status) {
  const newton::Decisions& decisions = corrector_.decisions();
  const bool rejected = status == Status::ok && !planner_.accepts(attempt);
  report_.status = rejected ? Status::error_test_failed : status;
  report_.error = status == Status::ok ? attempt.step_error : 0;
  report_.iterations = decisions.iterations;
  if (decisions.renewal == newton::Renewal::evaluate && report_.matrix < MatrixWork::first) {
    report_.matrix = MatrixWork::after_failure;
  }
  if (status == Status::ok || status == Status::newton_failed) {
    const std::vector<Suspect> suspects =
        status == Status::ok ? largest_errors(scratch_, tested()) : largest_updates(scratch_);
    report_.component = suspects.empty() ? std::nullopt : std::optional(suspects.front());
  }
  observer_->after_attempt(report_);
}

}  // namespace smoothdae::bdf
