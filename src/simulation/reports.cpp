#include "simulation/reports.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/status_text.hpp"
#include "diagnosis/wording.hpp"

namespace smoothdae::simulation {
namespace {

diagnosis::InForce in_force(const Engine& engine, const Diagnosis& findings) {
  const Problem& problem = engine.problem;
  const std::optional<Initialization>& wish = problem.initialization;
  const auto is_a_slope = [&](const Suspect& each) {
    return wish && each.index < wish->unknowns.size() &&
           wish->unknowns[each.index] == Unknown::derivative;
  };
  const auto is_here = [&](double t) { return std::abs(t - engine.state.t) <= 1e-9 * std::abs(t); };
  const RankGroup ranks = engine.ranks();
  return {.initialization = wish.has_value(),
          .signs = ranks.any(wish && !wish->signs.empty()),
          .non_negative = ranks.any(!engine.options.non_negative.empty()),
          .indices = !problem.indices.empty(),
          .jacobian = problem::has_jacobian(problem),
          .preconditioner = problem.krylov && problem.krylov->precondition,
          .profile = engine.options.profile,
          .breakpoint_here = std::ranges::any_of(problem.breakpoints, is_here),
          .seeks_a_blamed_slope = !engine.agreement && findings.step == 0 &&
                                  !findings.variables.empty() &&
                                  is_a_slope(findings.variables.front())};
}

Report explained(const Engine& engine, Status cause, Report report) {
  const std::string more = diagnosis::explain(
      report.diagnosis, cause,
      {.names = &engine.problem.names, .unknowns = engine.ranks().total(engine.state.y.size())},
      in_force(engine, report.diagnosis));
  report.message += more.empty() ? "" : ". " + more;
  return report;
}

Diagnosis trouble_here(const Engine& engine, Trouble trouble) {
  return {.trouble = trouble, .t = engine.state.t, .step = engine.memory.state.step.next_step};
}

Status as_cancelled(const Engine& engine, Status cause) {
  return cause == Status::stopped && engine.ranks().any(engine.cancelled) ? Status::cancelled
                                                                          : cause;
}

}  // namespace

Report failure(const Engine& engine, Status cause, std::string_view what, Diagnosis findings) {
  return {as_cancelled(engine, cause), "at t = " + text(engine.state.t) + std::string(what),
          std::move(findings)};
}

Report arrival(const Engine& engine) {
  return engine.recording.is_outdated()
             ? Report{Status::record_outdated, engine.recording.complaint()}
             : Report{};
}

Report bad_initial_weight(const Engine& engine) {
  return {
      Status::invalid_input,
      "an initial error weight rtol*|y| + atol is not a positive number: give a positive atol to "
      "each component that starts at 0, or whose sensitivity does",
      {.t = engine.state.t}};
}

Report failed_start(const Engine& engine, Status cause, std::string_view what, Diagnosis findings) {
  cause = as_cancelled(engine, cause);
  findings.t = engine.state.t;
  if (cause == Status::bad_weight) {
    Report report = bad_initial_weight(engine);
    report.diagnosis = std::move(findings);
    return report;
  }
  const bool interrupted = cause == Status::stopped || cause == Status::cancelled;
  return explained(
      engine, cause,
      failure(engine, interrupted ? cause : Status::inconsistent_start,
              " " + std::string(what) + ": " + std::string(cause_of(cause)), std::move(findings)));
}

Report failed_step(const Engine& engine, Status cause, Diagnosis findings, double excess_accuracy) {
  cause = as_cancelled(engine, cause);
  std::string what = ", with h = " + text(engine.memory.state.step.next_step) + ", " +
                     std::string(cause_of(cause));
  if (excess_accuracy > 0) {
    what += ": raise them by a factor above " + text(std::ceil(excess_accuracy));
  }
  return explained(engine, cause, failure(engine, cause, what, std::move(findings)));
}

Report failed_events(const Engine& engine, Status cause, std::size_t function) {
  const std::string what = cause == Status::refused ? "the event functions refuse the solution"
                                                    : "event function " + std::to_string(function) +
                                                          " is infinite or NaN";
  return {cause,
          "just after t = " + text(engine.state.t) + " " + what +
              ", so an event could be missed. Give it a value of the right sign there.",
          trouble_here(engine, Trouble::outside_the_domain)};
}

Report chattering(const Engine& engine, std::size_t function) {
  return failure(
      engine, Status::stalled,
      " the events of function " + std::to_string(function) +
          " follow each other so fast that they hardly move t. Try giving the model a state of "
          "rest or of sliding for that, or a gap between switching on and off.",
      trouble_here(engine, Trouble::chattering));
}

}  // namespace smoothdae::simulation
