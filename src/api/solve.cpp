#include "api/solve.hpp"

#include <cstdint>
#include <string>
#include <utility>

#include "api/spread.hpp"
#include "api/validation.hpp"
#include "smoothdae/result.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae {

namespace {

// Collects outputs and events. Returns false if the events used up the steps for one output, as
// those of a ball that bounces ever faster do.
bool collect(Solver& solver, const std::vector<double>& times, bool terminal, Result& result) {
  std::int64_t steps_at_output = solver.statistics().steps;
  while (result.outputs.size() < times.size()) {
    const Status status = solver.advance_to(times[result.outputs.size()]);
    if (status == Status::ok || status == Status::record_outdated) {
      result.outputs.push_back(solver.state());
      steps_at_output = solver.statistics().steps;
      continue;
    }
    if (status == Status::event) {
      result.events.push_back({solver.state(), solver.crossed()});
    }
    if (status != Status::event || terminal) {
      break;
    }
    if (solver.statistics().steps - steps_at_output > solver.options().max_steps) {
      return false;
    }
  }
  return true;
}

api::Complaint check_common_times(const std::vector<double>& times, const Problem& problem,
                                  std::optional<double> stop_time) {
  const api::Spread spread(problem);
  const api::Complaint complaint = spread.agree(api::check_times(times, problem.t0, stop_time));
  return complaint ? complaint
                   : spread.compare({{"the number of times", static_cast<double>(times.size())}});
}

Status final_status(Solver& solver) {
  if (solver.status() != Status::event) {
    return solver.status();
  }
  // An event hides an outdated record until the next call, which need not move to show it.
  const Status next = solver.advance_to(solver.state().t);
  return next == Status::ok ? Status::event : next;
}

}  // namespace

Result api::solve_with(Solver& solver, const Problem& problem, const std::vector<double>& times) {
  if (solver.status() != Status::invalid_input) {
    if (auto complaint = check_common_times(times, problem, solver.options().stop_time)) {
      return {.status = Status::invalid_input,
              .message = std::move(*complaint),
              .last = solver.state()};
    }
  }
  Result result;
  result.outputs.reserve(times.size());
  const bool within_the_steps = collect(solver, times, problem.events.terminal, result);
  result.last = solver.state();
  if (within_the_steps) {
    result.status = final_status(solver);
    result.message = solver.message();
    result.diagnosis = solver.diagnosis();
  } else {
    result.status = Status::too_many_steps;
    result.message = "at t = " + text(solver.state().t) + ", after " +
                     std::to_string(result.events.size()) + " events, max_steps was used up";
  }
  result.profile = solver.profile();
  result.profile_report = result.profile.report(problem.names);
  result.record = solver.record();
  result.replay_error = solver.replay_error();
  result.statistics = solver.statistics();
  return result;
}

Result solve(const Problem& problem, const std::vector<double>& times, const Options& options) {
  Solver solver(problem, options);
  return api::solve_with(solver, problem, times);
}

std::string Result::report() const {
  using std::to_string;
  return api::headline(status, message, last.t) + "\n" + to_string(statistics.steps) + " steps, " +
         to_string(statistics.rejected) + " rejected, " + to_string(statistics.failed) +
         " failed; " + to_string(statistics.residuals) + " residuals, " +
         to_string(statistics.jacobians) + " Jacobians, " + to_string(statistics.factorizations) +
         " factorisations" + (profile_report.empty() ? "" : "\n" + profile_report);
}

}  // namespace smoothdae
