// The C interface: ensembles.
#include <algorithm>
#include <string>
#include <vector>

#include "api/validation.hpp"
#include "c/callbacks.hpp"
#include "c/handle.hpp"
#include "c/state.hpp"
#include "smoothdae/parallel.hpp"

namespace smoothdae::api {
namespace {

std::vector<double> row(const double* table, std::size_t index, std::size_t length) {
  if (table == nullptr) {
    return {};
  }
  return {table + index * length, table + (index + 1) * length};
}

std::vector<Member> members_of(const smoothdae_ensemble& ensemble, const Problem& problem) {
  if (ensemble.parameters != nullptr && problem.parameters.empty()) {
    throw InvalidInput(
        "the ensemble has parameters, but the problem has none: call "
        "smoothdae_set_parameters() first");
  }
  std::vector<Member> members(checked_count(ensemble.members, "members"));
  for (std::size_t i = 0; i < members.size(); ++i) {
    members[i] = {.parameters = row(ensemble.parameters, i, problem.parameters.size()),
                  .y0 = row(ensemble.y0, i, problem.y0.size()),
                  .yp0 = row(ensemble.yp0, i, problem.y0.size())};
  }
  return members;
}

std::vector<Result> solve_members(smoothdae_solver& handle, const smoothdae_ensemble& ensemble,
                                  const std::vector<double>& times) {
  Options options = run_of(handle).options();
  options.record = false;
  const Problem problem = whole_problem(handle);
  refuse(check_times(times, problem.t0, options.stop_time));
  const std::vector<Member> members = members_of(ensemble, problem);
  return solve_ensemble(problem, members, times, options, handle.ranks_for_members,
                        ensemble.threads);
}

smoothdae_member_result c_result(const Result& result) {
  smoothdae_member_result summary{.status = c_status(result.status),
                                  .reached = result.outputs.size(),
                                  .t = result.last.t,
                                  .replay_error = result.replay_error,
                                  .steps = result.statistics.steps,
                                  .residuals = result.statistics.residuals,
                                  .message = {}};
  result.message.copy(std::data(summary.message), std::size(summary.message) - 1);
  return summary;
}

// Returns the status of the first member that failed.
smoothdae_status solve_into(smoothdae_solver* solver, const smoothdae_ensemble* ensemble,
                            std::size_t count, const double* c_times, const smoothdae_state* states,
                            const char* name_of_states, smoothdae_member_result* c_results) {
  return guarded(solver, [=](smoothdae_solver& handle) {
    const smoothdae_state& arrays = *not_null(states, name_of_states);
    const std::vector<double> times = copy_of(c_times, count, "times");
    const auto results = solve_members(handle, *not_null(ensemble, "ensemble"), times);
    for (std::size_t i = 0; i < results.size(); ++i) {
      for (std::size_t k = 0; k < results[i].outputs.size(); ++k) {
        store(results[i].outputs[k], arrays, i * count + k);
      }
      if (c_results != nullptr) {
        c_results[i] = c_result(results[i]);
      }
    }
    const auto failure = std::ranges::find_if_not(results, &Result::ok);
    if (failure == results.end()) {
      return Status::ok;
    }
    handle.message =
        "member " + std::to_string(failure - results.begin()) + ": " + failure->message;
    return failure->status;
  });
}

}  // namespace
}  // namespace smoothdae::api

namespace api = smoothdae::api;

smoothdae_status smoothdae_solve_ensemble(smoothdae_solver* solver,
                                          const smoothdae_ensemble* ensemble, size_t count,
                                          const double* times, double* y,
                                          smoothdae_member_result* results) {
  const smoothdae_state arrays = api::plain_arrays(nullptr, y, nullptr);
  return api::solve_into(solver, ensemble, count, times, y != nullptr ? &arrays : nullptr, "y",
                         results);
}

smoothdae_status smoothdae_solve_ensemble_all(smoothdae_solver* solver,
                                              const smoothdae_ensemble* ensemble, size_t count,
                                              const double* times, const smoothdae_state* states,
                                              smoothdae_member_result* results) {
  return api::solve_into(solver, ensemble, count, times, states, "states", results);
}
