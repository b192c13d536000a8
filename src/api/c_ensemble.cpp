// The C interface: ensembles.
#include <algorithm>
#include <string>
#include <vector>

#include "api/c_handle.hpp"
#include "api/validation.hpp"
#include "smoothdae/ensemble.hpp"

namespace smoothdae::api {
namespace {

std::vector<double> row(const double* table, std::size_t index, std::size_t length) {
  if (table == nullptr) {
    return {};
  }
  return {table + index * length, table + (index + 1) * length};
}

std::vector<Member> members_of(const smoothdae_ensemble& ensemble, const Problem& problem) {
  if (ensemble.p != nullptr && problem.parameters.empty()) {
    throw InvalidInput(
        "the ensemble has parameters, but the problem has none: call "
        "smoothdae_set_parameters() first");
  }
  std::vector<Member> members(ensemble.members);
  for (std::size_t i = 0; i < members.size(); ++i) {
    members[i] = {.parameters = row(ensemble.p, i, problem.parameters.size()),
                  .y0 = row(ensemble.y0, i, problem.y0.size()),
                  .yp0 = row(ensemble.yp0, i, problem.y0.size())};
  }
  return members;
}

std::vector<Result> solve_members(smoothdae_solver& handle, const smoothdae_ensemble& ensemble,
                                  const std::vector<double>& times) {
  Options options = run_of(handle).options();
  options.record = false;
  Problem problem = handle.problem;
  problem.events.terminal = true;
  if (const auto complaint = check_times(times, problem.t0, options.stop_time)) {
    throw InvalidInput(*complaint);
  }
  return solve_ensemble(problem, members_of(ensemble, problem), times, options, ensemble.threads);
}

smoothdae_outcome outcome_of(const Result& result) {
  smoothdae_outcome outcome{.status = c_status(result.status),
                            .reached = result.outputs.size(),
                            .t = result.last.t,
                            .replay_error = result.replay_error,
                            .steps = result.statistics.steps,
                            .residuals = result.statistics.residuals,
                            .message = {}};
  result.message.copy(std::data(outcome.message), std::size(outcome.message) - 1);
  return outcome;
}

void store_rows(const Result& result, double* rows) {
  for (const State& output : result.outputs) {
    rows = std::ranges::copy(output.y, rows).out;
  }
}

Status first_failure(const std::vector<Result>& results, std::string& message) {
  const auto failure = std::ranges::find_if_not(results, &Result::ok);
  if (failure == results.end()) {
    return Status::ok;
  }
  message = "member " + std::to_string(failure - results.begin()) + ": " + failure->message;
  return failure->status;
}

}  // namespace
}  // namespace smoothdae::api

namespace api = smoothdae::api;

smoothdae_status smoothdae_solve_ensemble(smoothdae_solver* solver,
                                          const smoothdae_ensemble* ensemble, size_t count,
                                          const double* times, double* y,
                                          smoothdae_outcome* outcomes) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    double* const table = api::not_null(y, "y");
    const auto results = api::solve_members(handle, *api::not_null(ensemble, "ensemble"),
                                            api::copy_of(times, count, "times"));
    for (std::size_t i = 0; i < results.size(); ++i) {
      api::store_rows(results[i], table + i * count * handle.size);
      if (outcomes != nullptr) {
        outcomes[i] = api::outcome_of(results[i]);
      }
    }
    return api::first_failure(results, handle.message);
  });
}
