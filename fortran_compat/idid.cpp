#include "idid.hpp"

#include <string>
#include <string_view>

#include "messages.hpp"
#include "solver/causes.hpp"

namespace smoothdae::legacy {
namespace {

struct Failure {
  int idid;
  int message_number;
  std::string_view advice;
};

// Callers know no other values than the original's, so our further causes share the nearest.
Failure failure_for(Status status) {
  switch (status) {
    case Status::too_many_steps:
      return {-1, 610, "Set INFO(1) = 1 and call again to go on."};
    case Status::too_much_accuracy:
      return {-2, 620, "RTOL and ATOL have been raised. Set INFO(1) = 1 to go on."};
    case Status::bad_weight:
      return {-3, 630, "Give a positive ATOL, and set INFO(1) = 1 to go on."};
    case Status::step_too_small:
    case Status::error_test_failed:
      return {-6, 640, ""};
    case Status::singular_matrix:
      return {-8, 660, ""};
    case Status::refused:
      return {-10, 675, "RES kept returning IRES = -1."};
    case Status::stopped:
      return {-11, 680, "RES returned IRES = -2."};
    default:
      return {-7, 650, ""};
  }
}

Failure failure_of(const bdf::StepOutcome& step) {
  const Failure failure = failure_for(step.status);
  const bool of_the_corrector = failure.idid == -7 || failure.idid == -8 || failure.idid == -10;
  if (of_the_corrector && step.rejections >= 3) {
    return {-9, 670, "The error test failed repeatedly in the same step."};
  }
  return failure;
}

}  // namespace

int idid_of(const solver::Outcome& outcome) {
  if (outcome.status() != Status::ok) {
    return failure_of(outcome.last_step).idid;
  }
  if (outcome.arrival == solver::Arrival::end_of_step) {
    return 1;
  }
  return outcome.arrival == solver::Arrival::stop_time ? 2 : 3;
}

void print_failure(const solver::Outcome& outcome, double step) {
  const Failure failure = failure_of(outcome.last_step);
  const std::string idid = "IDID = " + std::to_string(failure.idid);
  if (failure.idid >= -3) {
    print({failure.message_number, idid + " at T (= R1):", {}, {outcome.t}});
  } else {
    print({failure.message_number, idid + " at T (= R1) with H (= R2):", {}, {outcome.t, step}});
  }
  print({failure.message_number + 1, std::string(solver::cause_of(outcome.status())) + "."});
  print({failure.message_number + 2, std::string(failure.advice)});
}

void print_ignored_failure(int idid) {
  print({201, "The call before this one failed with IDID = I1,", {idid}});
  print({202, "and INFO(1) has not been set to 0 or 1 since."});
  print({.number = 203, .text = "Run terminated: nothing was done.", .level = 1});
}

}  // namespace smoothdae::legacy
