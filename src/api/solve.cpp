#include "api/solve.hpp"

#include <cstdint>
#include <string>
#include <utility>

#include "api/validation.hpp"
#include "problem/events.hpp"
#include "problem/memory.hpp"
#include "ranks/agreement.hpp"
#include "smoothdae/result.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae {

namespace {

// Collects outputs and events. Returns false if the events used up the steps for one output, as
// those of a ball that bounces ever faster do.
bool collect(Solver& solver, const std::vector<double>& times, const Events& events,
             Result& result) {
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
    if (status != Status::event || problem::is_terminal(events, result.events.back().crossed)) {
      break;
    }
    if (solver.statistics().steps - steps_at_output > solver.options().max_steps) {
      return false;
    }
  }
  return true;
}

// A terminal event may end the run long before the last output, so their number is not known then.
Complaint check_common_times(const std::vector<double>& times, const Problem& problem,
                             const Solver& solver) {
  const ranks::Agreement agreement(problem);
  const std::size_t certain_outputs =
      problem::has_terminal_events(problem.events) ? 0 : times.size();
  const Complaint complaint = agreement.agree(first_of(
      {api::check_times(times, problem.t0, solver.options().stop_time),
       problem::check_room_for_outputs(certain_outputs, problem::bytes_for(solver.state()))}));
  return complaint
             ? complaint
             : agreement.compare({{"the number of times", static_cast<double>(times.size())}});
}

Status final_status(Solver& solver) {
  if (solver.status() != Status::event) {
    return solver.status();
  }
  // An event hides an outdated record until the next call, which need not move to show it.
  const Status next = solver.advance_to(solver.state().t);
  return next == Status::ok ? Status::event : next;
}

void solve_into(Result& result, Solver& solver, const Problem& problem,
                const std::vector<double>& times) {
  result.last = solver.state();  // So that it has its room, however much the outputs take.
  if (solver.status() != Status::invalid_input) {
    result.outputs.reserve(times.size());
  }
  const bool within_the_steps = collect(solver, times, problem.events, result);
  result.last = solver.state();
  if (within_the_steps) {
    result.status = final_status(solver);
    result.message = solver.message();
    result.diagnosis = solver.diagnosis();
  } else {
    result.status = Status::too_many_steps;
    result.message = "at t = " + base::text(solver.state().t) + ", after " +
                     std::to_string(result.events.size()) + " events, max_steps was used up";
  }
  result.profile = solver.profile();
  result.profile_report = result.profile.report(problem.names);
  result.record = solver.record();
}

// The outputs so far are kept.
void note_the_lack_of_memory(Result& result, const Solver& solver) {
  if (solver.status() == Status::invalid_input) {
    result.status = solver.status();
    result.message = solver.message();
    return;
  }
  result.last = solver.state();
  const std::size_t count = result.outputs.size() + result.events.size();
  result.status = Status::out_of_memory;
  result.message =
      "at t = " + base::text(result.last.t) + " " +
      problem::no_memory_for("more than " + std::to_string(count) + " outputs and events",
                             static_cast<double>(count + 1) * problem::bytes_for(result.last));
}

}  // namespace

Result api::solve_with(Solver& solver, const Problem& problem, const std::vector<double>& times) {
  if (solver.status() != Status::invalid_input) {
    if (auto complaint = check_common_times(times, problem, solver)) {
      return {.status = Status::invalid_input,
              .message = std::move(*complaint),
              .last = solver.state()};
    }
  }
  Result result;
  problem::unless_memory_runs_out(
      [&] {
        const problem::Reserve for_the_message;
        solve_into(result, solver, problem, times);
      },
      [&] { note_the_lack_of_memory(result, solver); }, problem.ranks != nullptr);
  result.replay_error = solver.replay_error();
  result.statistics = solver.statistics();
  return result;
}

Result solve(const Problem& problem, const std::vector<double>& times, const Options& options) {
  return problem::unless_memory_runs_out(
      [&] {
        Solver solver(problem, options);
        return api::solve_with(solver, problem, times);
      },
      [&] { return api::refusal_for_memory(problem); }, problem.ranks != nullptr);
}

Result api::refusal_for_memory(const Problem& problem) {
  return {.status = Status::out_of_memory, .message = problem::no_memory_for(problem)};
}

std::string Result::report() const {
  using std::to_string;
  return base::headline(status, message, last.t) + "\n" + to_string(statistics.steps) + " steps, " +
         to_string(statistics.rejected) + " rejected, " + to_string(statistics.failed) +
         " failed; " + to_string(statistics.residuals) + " residuals, " +
         to_string(statistics.jacobians) + " Jacobians, " + to_string(statistics.factorizations) +
         " factorisations" + (profile_report.empty() ? "" : "\n" + profile_report);
}

}  // namespace smoothdae
