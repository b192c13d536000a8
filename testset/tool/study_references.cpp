// Every corrector, residual method and linear solver, against reference values.
#include <algorithm>
#include <cstddef>

#include "harness/blas.hpp"
#include "harness/combinations.hpp"
#include "harness/progress.hpp"
#include "harness/timing.hpp"
#include "tool/arguments.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* references_note =
    "An error is the largest |x - reference| / (1 + |reference|) over the solution, the "
    "quadratures\n"
    "and the derived quantities. Sensitivities are first multiplied by their parameter. The bound "
    "is\n"
    "100 Tol and the references' own error; on sensitivities 1e-5 more with central differences, "
    "and\n"
    "1e-2 more with forward ones. A run beyond it has missed. The summary has the worst over the\n"
    "correctors and linear solvers. foodweb_1000 has no references for its sensitivities.";

struct ReferenceOutcome {
  Combination combination;
  std::string status;
  std::optional<Errors> errors;
};

ReferenceOutcome try_out(const Combination& combination, const SensitivityProblem& problem,
                         double tol, Table& table) {
  const Stopwatch watch;
  const Result result = solve_by(combination, problem, tol);
  ReferenceOutcome outcome{combination, std::string(to_string(result.status)), std::nullopt};
  std::vector<Cell> errors(2);
  if (result.ok()) {
    const Errors found = errors_of(problem, result.outputs);
    outcome.errors = found;
    outcome.status =
        found.within(bounds_for(combination.residuals, problem, tol)) ? "ok" : "missed";
    errors = {Rounded{found.values}, Rounded{found.sensitivities}};
  }
  table.rows.push_back({problem.name, name_of(combination.residuals),
                        name_of(combination.corrector), name_of(combination.linear), outcome.status,
                        errors[0], errors[1], result.statistics.steps, Fixed{watch.seconds(), 2}});
  return outcome;
}

std::vector<Cell> summary_of(ResidualMethod method, const std::vector<ReferenceOutcome>& outcomes,
                             const SensitivityProblem& problem, double tol) {
  std::size_t runs = 0;
  std::size_t met = 0;
  Errors worst;
  for (const ReferenceOutcome& outcome : outcomes) {
    if (outcome.combination.residuals == method) {
      ++runs;
      met += outcome.status == "ok" ? 1U : 0U;
      const Errors errors = outcome.errors.value_or(Errors());
      worst.values = std::max(worst.values, errors.values);
      worst.sensitivities = std::max(worst.sensitivities, errors.sensitivities);
    }
  }
  return {problem.name,
          name_of(method),
          Rounded{tol},
          count(runs),
          count(met),
          Rounded{worst.values},
          Rounded{worst.sensitivities},
          Rounded{bounds_for(method, problem, tol).sensitivities}};
}

}  // namespace

Report study_references(const Request& request) {
  const std::vector<SensitivityProblem> problems = parse_cases(
      request.cases, {heat2d(), foodweb(), foodweb(Web::no_predators),
                      foodweb(Web::strong_contrast), index1(), index2(), index2_linear()});
  use_one_blas_thread();
  const std::vector<Combination> combinations = all_combinations();
  Study study{.name = "references",
              .table = {{"problem", "residuals", "corrector", "linear", "status", "value_error",
                         "sensitivity_error", "steps", "seconds"}},
              .summary = {{"problem", "residuals", "tol", "runs", "met", "value_error",
                           "sensitivity_error", "bound"}},
              .note = references_note};
  Progress progress(problems.size() * combinations.size());
  std::size_t met = 0;
  for (const SensitivityProblem& problem : problems) {
    const double tol = request.tol_given ? request.tol : problem.tol;
    std::vector<ReferenceOutcome> outcomes;
    for (const Combination& combination : combinations) {
      progress.begin(problem.name + ", " + combination.name());
      outcomes.push_back(try_out(combination, problem, tol, study.table));
      met += outcomes.back().status == "ok" ? 1U : 0U;
    }
    for (const ResidualMethod method : residual_methods) {
      study.summary.rows.push_back(summary_of(method, outcomes, problem, tol));
    }
  }
  study.ok = met == study.table.rows.size();
  study.figures = {{"runs", count(study.table.rows.size())}, {"met", count(met)}};
  if (const auto reason = why_no_sparse_solver()) {
    study.figures.emplace_back("warning", *reason);
  }
  return {study};
}

}  // namespace smoothdae::testset
