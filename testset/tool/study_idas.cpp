// Our evaluations against those of IDAS, where the sensitivities are equally accurate.
#include <cstddef>

#include "harness/equal_accuracy.hpp"
#include "harness/ida.hpp"
#include "harness/peer_sensitivities.hpp"
#include "harness/progress.hpp"
#include "tool/arguments.hpp"
#include "tool/commands.hpp"
#include "tool/over_problems.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* idas_note =
    "Both solvers are staggered, have the sensitivities in the error test, and get the same\n"
    "derivative, exact Jacobian and scales. digits is the mescd of the scaled sensitivities at "
    "the\n"
    "end, against our tightest run, with which that of IDAS agrees to reference_digits. A "
    "sensitivity\n"
    "evaluation is one direction. The summary is at equal digits, and its ratios are ours over "
    "IDAS's;\n"
    "sum is residuals and sensitivity evaluations together.";

// The two on grids end before they are steady, when no error would be left to measure.
std::vector<SensitivityProblem> offered_problems() {
  std::vector<SensitivityProblem> all = {
      pollu_with_rates(), heat2d(10).until(0.16), foodweb().until(0.1), index1(),
      index2(),           index2_linear()};
  for (const char* name : {"hires", "plei", "vdpol", "orego", "chemakzo"}) {
    all.push_back(with_sensitivity(*find_problem(name)));
  }
  return all;
}

class Scores {
 public:
  void add(const SensitivityProblem& problem, const std::optional<SweepPair>& pair) {
    std::vector<Cell> row = {problem.name, count(problem.statement.sensitivities.size())};
    if (pair) {
      add_runs(problem.name, "smoothdae", pair->ours);
      add_runs(problem.name, "idas", pair->idas);
      row.emplace_back(Fixed{pair->reference_digits, 1});
      compare(problem.name, *pair, row);
      study_.ok = study_.ok && pair->ours.finished() == pair->ours.runs.size();
    }
    study_.ok = study_.ok && row.size() == study_.summary.columns.size();
    row.resize(study_.summary.columns.size());
    study_.summary.rows.push_back(row);
  }

  Study finish() {
    study_.figures.emplace_back("problems_compared", sum_.problems());
    for (const OverProblems& ratios : {residuals_, sensitivities_, sum_, jacobians_}) {
      ratios.append_to(study_.figures);
    }
    return study_;
  }

 private:
  void add_runs(const std::string& problem, const std::string& solver, const Sweep& sweep) {
    for (const Run& run : sweep.runs) {
      const Statistics& calls = run.solution.statistics;
      study_.table.rows.push_back({problem, solver, Rounded{run.tol}, run.solution.status,
                                   run.ok() ? Fixed{run.mescd, 2} : Cell(), calls.steps,
                                   calls.residuals, calls.sensitivity_evaluations,
                                   calls.jacobians});
    }
  }

  void compare(const std::string& problem, const SweepPair& pair, std::vector<Cell>& row) {
    const auto residuals = at_equal_accuracy(pair.ours, pair.idas);
    const auto tangents =
        at_equal_accuracy(pair.ours, pair.idas, &Statistics::sensitivity_evaluations);
    const auto jacobians = at_equal_accuracy(pair.ours, pair.idas, &Statistics::jacobians);
    if (!residuals || !tangents || !jacobians) {
      return;
    }
    const double sum = (residuals->ours.residuals + tangents->ours.residuals) /
                       (residuals->theirs.residuals + tangents->theirs.residuals);
    row.insert(row.end(),
               {Fixed{residuals->ours.digits, 1}, Fixed{residuals->ours.residuals, 0},
                Fixed{residuals->theirs.residuals, 0}, Fixed{tangents->ours.residuals, 0},
                Fixed{tangents->theirs.residuals, 0}, Fixed{residuals->residual_ratio(), 2},
                Fixed{tangents->residual_ratio(), 2}, Fixed{sum, 2},
                Fixed{jacobians->residual_ratio(), 2}});
    residuals_.add(problem, residuals->residual_ratio());
    sensitivities_.add(problem, tangents->residual_ratio());
    sum_.add(problem, sum);
    jacobians_.add(problem, jacobians->residual_ratio());
  }

  Study study_{.name = "idas",
               .table = {{"problem", "solver", "tol", "status", "digits", "steps", "residuals",
                          "sensitivity_evaluations", "jacobians"}},
               .summary = {{"problem", "directions", "reference_digits", "digits", "residuals",
                            "idas_residuals", "sensitivities", "idas_sensitivities",
                            "residual_ratio", "sensitivity_ratio", "sum_ratio", "jacobian_ratio"}},
               .note = idas_note};
  OverProblems residuals_{"residual_ratio", Average::geometric_mean, Worst::largest};
  OverProblems sensitivities_{"sensitivity_ratio", Average::geometric_mean, Worst::largest};
  OverProblems sum_{"sum_ratio", Average::geometric_mean, Worst::largest};
  OverProblems jacobians_{"jacobian_ratio", Average::geometric_mean, Worst::largest};
};

}  // namespace

Report study_idas(const Request& request) {
  const std::vector<SensitivityProblem> problems = parse_cases(request.cases, offered_problems());
  if (const auto reason = why_no_ida()) {
    throw UsageError(*reason);
  }
  Progress progress(problems.size());
  Scores scores;
  for (const SensitivityProblem& problem : problems) {
    progress.begin(problem.name);
    scores.add(problem, sweep_with_idas(problem, request.tolerances));
  }
  return {scores.finish()};
}

}  // namespace smoothdae::testset
