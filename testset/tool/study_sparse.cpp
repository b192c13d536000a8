// The sparse solver against our dense one and DASPK's, at one tolerance.
#include "harness/blas.hpp"
#include "harness/equal_accuracy.hpp"
#include "tool/arguments.hpp"
#include "tool/commands.hpp"
#include "tool/over_problems.hpp"
#include "tool/race.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* sparse_note =
    "speed_up is DASPK's time over the solver's at the same Tol, so read it beside the digits.\n"
    "The sparse solver finds the pattern itself, and the time for that counts.";

std::optional<double> speed_up(const Series& series, const std::vector<Series>& all) {
  const Series* peer = find_series(all, series.problem, Method::peer());
  const auto comparison = peer != nullptr ? at_equal_tol(series.sweep, peer->sweep) : std::nullopt;
  return comparison ? std::optional(comparison->speed_up()) : std::nullopt;
}

Table table_with_speed_ups(const std::vector<Series>& all) {
  Table table = table_of_runs(all);
  table.columns[1] = "solver";
  table.columns.emplace_back("speed_up");
  for (std::size_t i = 0; i < all.size(); ++i) {
    table.rows[i][1] = all[i].method.name();
    table.rows[i].push_back(fixed(speed_up(all[i], all), 2));
  }
  return table;
}

Figures figures_of(const std::vector<Series>& all, const Method& method) {
  OverProblems speed_ups("speed_up", Average::geometric_mean, Worst::smallest);
  for (const Series& series : all) {
    if (series.method == method) {
      speed_ups.add(series.problem->name, speed_up(series, all));
    }
  }
  Figures figures;
  speed_ups.append_to(figures);
  return figures;
}

}  // namespace

Report study_sparse(const Request& request) {
  if (const auto reason = why_no_sparse_solver()) {
    throw UsageError(*reason);
  }
  std::vector<Method> methods;
  for (const std::string& controller : request.controllers) {
    methods.push_back({controller, Interface::sparse});
    methods.push_back({controller, Interface::native});
  }
  const std::vector<Method> ours = methods;
  methods.push_back(Method::peer());
  const std::string missing = remove_missing(methods);

  use_one_blas_thread();
  Progress progress(request.problems.size() * static_cast<std::size_t>(request.repeats));
  std::vector<Series> all;
  for (const TestProblem* problem : request.problems) {
    const std::vector<Series> some =
        race(*problem, methods, {request.tol}, request.repeats, progress);
    all.insert(all.end(), some.begin(), some.end());
  }

  Study study{.name = "sparse",
              .ok = all_finished(all),
              .table = table_with_speed_ups(all),
              .figures = {{"blas", blas_in_use()}},
              .note = sparse_note};
  for (const Method& method : ours) {
    study.by_solver.push_back({method.name(), figures_of(all, method)});
  }
  if (!missing.empty()) {
    study.figures.emplace_back("warning", missing);
  }
  return {study};
}

}  // namespace smoothdae::testset
