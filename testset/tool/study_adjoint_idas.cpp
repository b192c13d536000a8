// Our calls against those of IDAS's adjoint, where the gradients are equally accurate.
#include "harness/equal_accuracy.hpp"
#include "harness/ida.hpp"
#include "harness/peer_gradients.hpp"
#include "harness/progress.hpp"
#include "tool/arguments.hpp"
#include "tool/commands.hpp"
#include "tool/over_problems.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* adjoint_idas_note =
    "The objective is the integral of the sum of y, or the sum of the differential y^2 at the\n"
    "end. calls counts the residual, its pullback, the Jacobian and the objective's functions,\n"
    "both ways. digits is the mescd of p dG/dp and dG/dy0 against our tightest run, with which\n"
    "that of IDAS agrees to reference_digits. The summary is at equal digits, against the\n"
    "interpolation that serves IDAS better, and its ratios are ours over IDAS's. A row is empty\n"
    "where the two agree too poorly to be compared.";

std::vector<SensitivityProblem> gradient_problems() {
  std::vector<SensitivityProblem> all = {heat2d(10).until(0.16), foodweb().until(0.1),
                                         pollu_with_rates()};
  for (const char* name : {"hires", "plei", "vdpol", "orego", "chemakzo"}) {
    all.push_back(with_sensitivity(*find_problem(name)));
  }
  return all;
}

void add_runs(const std::string& name, const std::string& solver, const Sweep& sweep,
              Table& table) {
  for (const Run& run : sweep.runs) {
    const Statistics& calls = run.solution.statistics;
    table.rows.push_back({name, solver, Rounded{run.tol}, run.solution.status,
                          run.ok() ? Fixed{run.mescd, 2} : Cell(), calls.steps, calls.residuals,
                          calls.sensitivity_evaluations, calls.jacobians});
  }
}

// Returns the ratio of the calls, if there is one.
std::optional<double> score(const std::string& name, const GradientSweeps& sweeps, Study& study) {
  add_runs(name, "smoothdae", sweeps.ours, study.table);
  std::vector<Cell> row = {name, Fixed{sweeps.reference_digits, 1}};
  std::optional<double> ratio;
  for (const auto& [solver, sweep] : {std::pair("idas_hermite", &sweeps.hermite),
                                      std::pair("idas_polynomial", &sweeps.polynomial)}) {
    add_runs(name, solver, *sweep, study.table);
    const auto calls = at_equal_accuracy(sweeps.ours, *sweep);
    const auto pullbacks =
        at_equal_accuracy(sweeps.ours, *sweep, &Statistics::sensitivity_evaluations);
    const auto jacobians = at_equal_accuracy(sweeps.ours, *sweep, &Statistics::jacobians);
    if (calls && pullbacks && jacobians && calls->residual_ratio() > ratio.value_or(0)) {
      ratio = calls->residual_ratio();
      row = {name,
             Fixed{sweeps.reference_digits, 1},
             std::string(solver),
             count(sweep->runs.size() - sweep->finished()),
             Fixed{calls->ours.digits, 1},
             Fixed{calls->ours.residuals, 0},
             Fixed{calls->theirs.residuals, 0},
             fixed(ratio, 2),
             Fixed{pullbacks->residual_ratio(), 2},
             Fixed{jacobians->residual_ratio(), 2}};
    }
  }
  row.resize(study.summary.columns.size());
  study.summary.rows.push_back(row);
  study.ok = study.ok && sweeps.ours.finished() == sweeps.ours.runs.size();
  return ratio;
}

}  // namespace

Report study_adjoint_idas(const Request& request) {
  const std::vector<SensitivityProblem> problems = parse_cases(request.cases, gradient_problems());
  if (const auto reason = why_no_ida()) {
    throw UsageError(*reason);
  }
  Study study{
      .name = "adjoint-idas",
      .table = {{"problem", "solver", "tol", "status", "digits", "forward_steps", "calls",
                 "pullbacks", "jacobians"}},
      .summary = {{"problem", "reference_digits", "peer", "peer_failures", "digits", "calls",
                   "idas_calls", "call_ratio", "pullback_ratio", "jacobian_ratio"}},
      .note = adjoint_idas_note};
  OverProblems ratios("call_ratio", Average::geometric_mean, Worst::largest);
  Progress progress(2 * problems.size());
  for (const SensitivityProblem& problem : problems) {
    for (const Goal goal : {Goal::integral, Goal::end}) {
      const std::string name = problem.name + (goal == Goal::end ? "_end" : "_integral");
      progress.begin(name);
      const auto sweeps = sweep_gradients(problem, goal, request.tolerances);
      const std::optional<double> ratio = sweeps ? score(name, *sweeps, study) : std::nullopt;
      ratios.add(name, ratio);
      study.ok = study.ok && sweeps.has_value();
    }
  }
  study.figures.emplace_back("problems_compared", ratios.problems());
  ratios.append_to(study.figures);
  return {study};
}

}  // namespace smoothdae::testset
