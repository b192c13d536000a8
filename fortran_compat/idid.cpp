#include "idid.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "base/status_text.hpp"
#include "diagnosis/wording.hpp"

namespace smoothdae::legacy {
namespace {

struct Failure {
  int idid;
  int message_number;
  std::string_view remark;
};

constexpr std::array<Failure, 13> failures = {{
    {-1, 610, "Set INFO(1) = 1 and call again to go on."},
    {-2, 620, "RTOL and ATOL have been raised. Set INFO(1) = 1 to go on."},
    {-3, 630, "Give a positive ATOL, and set INFO(1) = 1 to go on."},
    {-5, 655, "JAC kept returning a non-zero IER."},
    {-6, 640, ""},
    {-7, 650, ""},
    {-8, 660, ""},
    {-9, 670, "The error test failed repeatedly in the same step."},
    {-10, 675, "RES kept returning IRES = -1."},
    {-11, 680, "RES returned IRES = -2."},
    {no_initial_values, 685, "No consistent initial values were found."},
    {psol_stopped, 690, "PSOL returned a negative IER."},
    {-14, 695, ""},
}};

// Callers know no other values than the original's, so our further causes share the nearest.
int idid_for(Status status) {
  switch (status) {
    case Status::too_many_steps:
    case Status::stalled:
      return -1;
    case Status::too_much_accuracy:
      return -2;
    case Status::bad_weight:
      return -3;
    case Status::preconditioner_failed:
      return -5;
    case Status::step_too_small:
    case Status::error_test_failed:
      return -6;
    case Status::singular_matrix:
      return -8;
    case Status::refused:
      return -10;
    case Status::stopped:
      return -11;
    case Status::linear_solver_failed:
      return -14;
    default:
      return -7;
  }
}

int idid_of_failure(const Dialect& dialect, const method::StepOutcome& step) {
  const int idid = idid_for(step.status);
  const bool of_the_corrector = idid == -5 || idid == -7 || idid == -10 || idid == -14 ||
                                (idid == -8 && !dialect.of_the_dassl_family);
  return of_the_corrector && step.rejections >= 3 ? -9 : idid;
}

}  // namespace

int idid_of(const Dialect& dialect, const run::Outcome& outcome) {
  if (outcome.status() != Status::ok) {
    return idid_of_failure(dialect, outcome.last_step);
  }
  switch (outcome.arrival) {
    case run::Arrival::end_of_step:
      return 1;
    case run::Arrival::stop_time:
      return 2;
    case run::Arrival::output_time:
      return 3;
    case run::Arrival::root:
      break;
  }
  return dialect.roots->idid;
}

void print_failure(const Call& call, Status cause, double step, const Diagnosis& findings) {
  if (cause == Status::too_many_steps && !call.reports_the_step_limit) {
    return;
  }
  const Failure& failure = *std::ranges::find(failures, call.idid, &Failure::idid);
  Message where{
      failure.message_number, "IDID = " + std::to_string(call.idid) + " at T (= R1)", {}, {call.t}};
  if (call.idid < -3) {
    where.text += " with H (= R2)";
    where.reals.push_back(step);
  }
  where.text += ":";
  const std::string why = std::string(cause_of(cause)) + ".";
  const bool is_of_daspk = !call.dialect.of_the_dassl_family;
  const diagnosis::InForce in_force{
      .initialization = call.info[Info::initial_values] != 0,
      .signs = !is_of_daspk || call.info[Info::initial_value_parameters] != 0,
      .non_negative = call.info[Info::constraints] != 0,
      .indices = !is_of_daspk || call.info[Info::mask_algebraic] != 0};
  const std::string more = diagnosis::explain(findings, cause, {.of_fortran = true}, in_force);
  if (call.dialect.voice.channel == Channel::xermsg) {
    const std::string remark = failure.remark.empty() ? "" : " " + std::string(failure.remark);
    call.print({call.idid, where.text + " " + why + remark + " " + more, {}, where.reals});
    return;
  }
  call.print(where);
  call.print({failure.message_number + 1, why});
  call.print({failure.message_number + 2, std::string(failure.remark)});
  call.print({failure.message_number + 3, more});
}

void print_ignored_failure(const Call& call) {
  const std::string before = "The call before this one failed with IDID = I1,";
  const std::string since = "and INFO(1) has not been set to 0 or 1 since.";
  if (call.dialect.voice.channel == Channel::xermsg) {
    call.print({-998, before + " " + since + " Run terminated.", {call.idid}, {}, 2});
    return;
  }
  call.print({201, before, {call.idid}});
  call.print({202, since});
  call.print({.number = 203, .text = "Run terminated: nothing was done.", .level = 1});
}

}  // namespace smoothdae::legacy
