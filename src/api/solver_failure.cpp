// What a Solver says of a failure, and of each attempt.
#include <cmath>
#include <string>

#include "api/solver_implementation.hpp"
#include "diagnosis/wording.hpp"
#include "solver/causes.hpp"

namespace smoothdae {
namespace {

using api::text;

std::string failure_at(double t, std::string_view what, std::string_view why) {
  return "at t = " + text(t) + " " + std::string(what) + ": " + std::string(why);
}

}  // namespace

Status Solver::Implementation::as_cancelled(Status cause) const {
  return cause == Status::stopped && team().any(cancelled_) ? Status::cancelled : cause;
}

std::string Solver::Implementation::with_explanation(std::string words, Status cause) const {
  const std::string more = smoothdae::diagnosis::explain(
      findings_, cause, {.names = &problem.names, .unknowns = team().total(problem.y0.size())});
  return more.empty() ? words : words.append(". ").append(more);
}

// If that has broken off the search for consistent values, the next call takes it up again.
Status Solver::Implementation::fail_for_lack_of_memory() {
  report(Status::out_of_memory, "at t = " + text(state.t) + " " + api::no_memory_for(problem));
  if (failed_to_start()) {
    lasting_status_ = status;
    lasting_message_ = message;
  }
  return status;
}

Status Solver::Implementation::fail_to_start(Status cause, std::string_view what) {
  api::forget_derived(state);
  cause = as_cancelled(cause);
  const bool interrupted = cause == Status::stopped || cause == Status::cancelled;
  lasting_status_ = interrupted ? cause : Status::inconsistent_start;
  if (cause == Status::bad_weight) {
    lasting_status_ = Status::invalid_input;
    lasting_message_ = bad_initial_weight;
    return repeat_the_failure();
  }
  lasting_message_ = with_explanation(failure_at(state.t, what, solver::cause_of(cause)), cause);
  return repeat_the_failure();
}

void Solver::Implementation::fail_to_start_by_an_exception(std::string_view what) {
  api::forget_derived(state);
  findings_ = {};
  lasting_status_ = Status::inconsistent_start;
  lasting_message_ = failure_at(state.t, what, "a callback threw an exception");
  repeat_the_failure();
}

Status Solver::Implementation::fail(Status cause, double excess_accuracy) {
  cause = as_cancelled(cause);
  std::string what = "at t = " + text(state.t) + ", with h = " + text(run_state.step.next_step) +
                     ", " + std::string(solver::cause_of(cause));
  if (excess_accuracy > 0) {
    what += ": raise them by a factor above " + text(std::ceil(excess_accuracy));
  }
  report(cause, with_explanation(std::move(what), cause));
  diagnosis = findings_;
  if (findings_.trouble == Trouble::blow_up) {
    lasting_message_ = message;
    lasting_status_ = cause;
  }
  return status;
}

Status Solver::Implementation::fail_at_the_events(Status cause, std::size_t function) {
  const std::string what = cause == Status::refused ? "the event functions refuse the solution"
                                                    : "event function " + std::to_string(function) +
                                                          " is infinite or NaN";
  report(cause, "just after t = " + text(state.t) + " " + what +
                    ", so an event could be missed. Give it a value of the right sign there.");
  diagnosis = {
      .trouble = Trouble::outside_the_domain, .t = state.t, .step = run_state.step.next_step};
  return status;
}

Status Solver::Implementation::fail_by_chattering() {
  report(Status::stalled,
         "at t = " + text(state.t) + " the events of function " + std::to_string(progress_.event) +
             " follow each other so fast that they hardly move t. Try giving the model a state of "
             "rest or of sliding for that, or a gap between switching on and off.");
  diagnosis = {.trouble = Trouble::chattering, .t = state.t, .step = run_state.step.next_step};
  return status;
}

Status Solver::Implementation::repeat_the_failure() {
  report(lasting_status_, lasting_message_);
  diagnosis = findings_;
  diagnosis.t = state.t;
  return status;
}

void Solver::Implementation::after_attempt(const StepAttempt& attempt) {
  if (options.profile) {
    profile.add(attempt);
  }
  const auto trace = [&] {
    options.trace(attempt);
    return Status::ok;
  };
  if (options.trace) {
    static_cast<void>(team().defer(spread_.guard(trace, Status::stopped)));
  }
}

}  // namespace smoothdae
