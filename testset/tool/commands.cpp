#include "tool/commands.hpp"

#include <algorithm>
#include <cstdint>

#include "harness/digits.hpp"
#include "tool/arguments.hpp"
#include "tool/plots.hpp"

namespace smoothdae::testset {
namespace {

std::string kind_of(const TestProblem& problem) {
  return problem.index() == 0 ? "ODE" : "index " + std::to_string(problem.index());
}

std::string matrix_of(const TestProblem& problem) {
  if (!problem.band) {
    return "dense";
  }
  return "band " + std::to_string(problem.band->lower) + "+" + std::to_string(problem.band->upper);
}

std::vector<Cell> row_of(const Series& series, const Run& run) {
  const Statistics& counts = run.solution.statistics;
  return {std::string(series.problem->name),
          series.method.controller,
          Rounded{run.tol},
          run.solution.status,
          run.ok() ? Fixed{run.mescd, 2} : Cell(),
          run.ok() ? Fixed{scd(*series.problem, run.solution.y), 2} : Cell(),
          counts.steps,
          counts.rejected + counts.failed,
          counts.residuals,
          counts.jacobians,
          series.method.way_in == Interface::peer ? Cell() : counts.factorizations,
          Fixed{run.seconds, 4}};
}

// The default Tol stops where the problem's runs get long.
Request with_default_tol(const TestProblem& problem, Request request) {
  if (!request.tol_given) {
    request.tol = std::max(request.tol, problem.tightest_timed_tol);
  }
  return request;
}

}  // namespace

std::vector<Method> Request::methods() const {
  if (way_in == Interface::peer) {
    return {Method::peer()};
  }
  if (way_in == Interface::ida) {
    return {Method::ida()};
  }
  std::vector<Method> list;
  list.reserve(controllers.size());
  for (const std::string& controller : controllers) {
    list.push_back({controller, way_in});
  }
  return list;
}

Report list_problems(const Request& /*request*/) {
  Study list{.table = {.columns = {"problem", "kind", "unknowns", "matrix", "start", "end",
                                   "restarts", "checks", "title"}}};
  for (const TestProblem& problem : all_problems()) {
    const bool passes = passes_its_checks(problem);
    list.ok = list.ok && passes;
    list.table.rows.push_back({std::string(problem.name), kind_of(problem),
                               static_cast<std::int64_t>(problem.y0.size()), matrix_of(problem),
                               problem.times.front(), problem.times.back(),
                               static_cast<std::int64_t>(problem.times.size() - 2),
                               passes ? "ok" : "failed", std::string(problem.title)});
  }
  return {list};
}

Table table_of_runs(const std::vector<Series>& all) {
  Table table{.columns = {"problem", "controller", "tol", "status", "mescd", "scd", "steps",
                          "rejected", "residuals", "jacobians", "factorizations", "seconds"}};
  for (const Series& series : all) {
    for (const Run& run : series.sweep.runs) {
      table.rows.push_back(row_of(series, run));
    }
  }
  return table;
}

Report run_problems(const Request& request) {
  if (request.plot && (request.problems.size() != 1 || request.way_in != Interface::native)) {
    throw UsageError("run --plot follows the steps of one problem through the native interface");
  }
  const auto own_tol = [&](const TestProblem& problem) {
    return std::vector{with_default_tol(problem, request).tol};
  };
  const std::vector<Series> all = solve_all(request.problems, request.methods(), own_tol);
  return {.study = {.ok = all_finished(all), .table = table_of_runs(all)},
          .picture =
              request.plot ? plot_run(with_default_tol(*request.problems[0], request)) : Picture()};
}

}  // namespace smoothdae::testset
