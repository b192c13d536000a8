// What a Solver says of a failure, and of each attempt.
#include <unistd.h>

#include <cmath>
#include <string>

#include "api/solver_implementation.hpp"
#include "diagnosis/wording.hpp"
#include "solver/causes.hpp"

namespace smoothdae {
namespace {

using api::text;

// In doubles, where no product overflows.
double bytes_for(const Problem& problem) {
  const linear::Shape shape = api::shape_of(problem);
  const linear::Blocks blocks = api::blocks_of(problem);
  const std::size_t width =
      problem.krylov ? std::min(problem.krylov->dimension, shape.size) : 2 * shape.padded_width();
  const double vectors =
      14 * static_cast<double>(blocks.stride()) * static_cast<double>(blocks.directions + 1);
  return sizeof(double) * (vectors + static_cast<double>(width) * static_cast<double>(shape.size));
}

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

// The system may grant more than it has, and end the program when that is used.
bool Solver::Implementation::exceeds_the_memory() const {
  constexpr double surely_there = 1e8;
  const double bytes = bytes_for(problem);
  if (bytes < surely_there) {
    return false;
  }
  const auto pages = static_cast<double>(sysconf(_SC_PHYS_PAGES));
  return pages > 0 && bytes > pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

std::string Solver::Implementation::lack_of_memory() const {
  const linear::Shape system = shape();
  const std::string amount = " (" + text(std::ceil(bytes_for(problem) / 1e6)) + " MB or more)";
  if (const std::size_t size = api::blocks_of(problem).size();
      size > system.size && size > system.padded_storage() / 20) {
    return "there is no memory for vectors of " + std::to_string(size) +
           " entries, with the quadratures and sensitivities" + amount;
  }
  if (problem.sparse) {
    return "there is no memory for a sparse matrix of " +
           std::to_string(problem.sparse->pattern.size()) + " entries" + amount;
  }
  const std::size_t width = problem.krylov ? problem.krylov->dimension : system.padded_width();
  return "there is no memory for matrices of " + std::to_string(width) + " by " +
         std::to_string(system.size) + " entries" + amount +
         "; a band or a small Krylov space needs less";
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
