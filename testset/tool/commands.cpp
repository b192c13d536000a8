#include "tool/commands.hpp"

#include <chrono>
#include <cstdint>

#include "harness/digits.hpp"
#include "harness/solving.hpp"

namespace smoothdae::testset {
namespace {

bool passes_its_checks(const TestProblem& problem) {
  return problem.check_error() <= check_tolerance;
}

std::string kind_of(const TestProblem& problem) {
  return problem.index() == 0 ? "ODE" : "index " + std::to_string(problem.index());
}

std::string matrix_of(const TestProblem& problem) {
  if (!problem.band) {
    return "dense";
  }
  return "band " + std::to_string(problem.band->lower) + "+" + std::to_string(problem.band->upper);
}

Solution solve(const TestProblem& problem, const RunRequest& request) {
  if (request.way_in == Interface::daspk2) {
    return solve_through_daspk2(problem, request.tol, request.controller);
  }
  return solve_natively(problem, request.tol, Controller::named(request.controller).value());
}

}  // namespace

Runs list_problems() {
  Runs list{{.columns = {"problem", "kind", "unknowns", "matrix", "start", "end", "restarts",
                         "checks", "title"}}};
  for (const TestProblem& problem : all_problems()) {
    const bool passes = passes_its_checks(problem);
    list.ok = list.ok && passes;
    list.table.rows.push_back({std::string(problem.name), kind_of(problem),
                               static_cast<std::int64_t>(problem.y0.size()), matrix_of(problem),
                               problem.times.front(), problem.times.back(),
                               static_cast<std::int64_t>(problem.times.size() - 2),
                               passes ? "ok" : "failed", std::string(problem.title)});
  }
  return list;
}

Runs run_problems(const RunRequest& request) {
  using Clock = std::chrono::steady_clock;
  Runs runs{{.columns = {"problem", "controller", "tol", "status", "mescd", "scd", "steps",
                         "rejected", "residuals", "jacobians", "factorizations", "seconds"}}};
  for (const TestProblem* problem : request.problems) {
    // Checking the equations first tells a slip in them from a fault in the solver.
    const bool sound = passes_its_checks(*problem);
    const auto start = Clock::now();
    const Solution solution = sound ? solve(*problem, request) : Solution{"wrong_equations"};
    const std::chrono::duration<double> seconds = Clock::now() - start;

    const Statistics& counts = solution.statistics;
    runs.ok = runs.ok && solution.ok();
    runs.table.rows.push_back(
        {std::string(problem->name), request.controller, request.tol, solution.status,
         solution.ok() ? Fixed{mescd(*problem, request.tol, solution.y), 2} : Cell(),
         solution.ok() ? Fixed{scd(*problem, solution.y), 2} : Cell(), counts.steps,
         counts.rejected + counts.failed, counts.residuals, counts.jacobians, counts.factorizations,
         Fixed{seconds.count(), 4}});
  }
  return runs;
}

}  // namespace smoothdae::testset
