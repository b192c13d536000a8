// The sweep command, and the summaries of sweeps.
#include <cstddef>
#include <map>

#include "tool/commands.hpp"
#include "tool/over_problems.hpp"
#include "tool/plots.hpp"

namespace smoothdae::testset {
namespace {

Cell dropped_from(const Sweep& sweep) {
  return sweep.judged < sweep.runs.size() ? Rounded{sweep.runs[sweep.judged].tol} : Cell();
}

// Such as "newton_failed at 1e-09 and 3 more".
Cell failures(const Sweep& sweep) {
  std::map<std::string, std::vector<double>> by_cause;
  for (const Run& run : sweep.runs) {
    if (!run.ok()) {
      by_cause[run.solution.status].push_back(run.tol);
    }
  }
  std::string list;
  for (const auto& [cause, tolerances] : by_cause) {
    append_item(list, cause + " at " + text_of(Rounded{tolerances.front()}));
    if (tolerances.size() > 1) {
      list += " and " + std::to_string(tolerances.size() - 1) + " more";
    }
  }
  return list.empty() ? Cell() : list;
}

}  // namespace

Table table_of_fits(const std::vector<Series>& all) {
  Table table{.columns = {"problem", "solver", "runs", "finished", "band", "path_band", "slope",
                          "digits", "dropped", "dropped_from", "failures"}};
  for (const auto& [problem, method, sweep] : all) {
    std::vector<Cell> row = {std::string(problem->name), method.name()};
    if (!sweep.runs.empty()) {
      row.insert(row.end(), {count(sweep.runs.size()), count(sweep.finished()),
                             sweep.trend ? Fixed{sweep.trend->band(), 2} : Cell(),
                             sweep.path_trend ? Fixed{sweep.path_trend->band(), 2} : Cell(),
                             sweep.trend ? Fixed{sweep.trend->line.slope, 2} : Cell(),
                             fixed(sweep.mean_digits, 2), count(sweep.runs.size() - sweep.judged),
                             dropped_from(sweep), failures(sweep)});
    }
    row.resize(table.columns.size());
    table.rows.push_back(row);
  }
  return table;
}

Figures figures_of_fits(const std::vector<Series>& all, const Method& method) {
  OverProblems bands("band", Average::median, Worst::largest);
  OverProblems path_bands("path_band", Average::median, Worst::largest);
  OverProblems slopes("slope", Average::median, Worst::furthest_from_one);
  OverProblems digits("digits", Average::median, Worst::smallest);
  std::size_t failed = 0;
  for (const auto& [problem, its_method, sweep] : all) {
    if (its_method != method) {
      continue;
    }
    failed += sweep.runs.size() - sweep.finished();
    if (sweep.path_trend) {
      path_bands.add(problem->name, sweep.path_trend->band());
    }
    if (sweep.trend) {
      bands.add(problem->name, sweep.trend->band());
      slopes.add(problem->name, sweep.trend->line.slope);
      digits.add(problem->name, sweep.mean_digits);
    }
  }
  Figures figures = {{"runs_failed", count(failed)}, {"problems_fitted", bands.problems()}};
  bands.append_to(figures);
  path_bands.append_to(figures);
  slopes.append_to(figures);
  digits.append_to(figures);
  return figures;
}

std::string note_on_fits() {
  return "A line is fitted to mescd against -log10 Tol. The band is the largest minus the\n"
         "smallest distance from it, and digits is the mean. Failed runs are left out, as are\n"
         "all from dropped_from on, where the line comes within a digit of the reference's\n"
         "own accuracy. The path band is that of the root mean square error at 200 times,\n"
         "against a run at least 100 times tighter.";
}

Report sweep_problems(const Request& request) {
  const std::vector<Method> methods = request.methods();
  std::vector<Series> all = solve_all(request.problems, methods, request.tolerances);
  measure_paths(all);
  Study study{.ok = all_finished(all),
              .table = table_of_runs(all),
              .summary = table_of_fits(all),
              .note = note_on_fits()};
  study.summary.columns[1] = "controller";  // As in the table of runs.
  for (std::size_t i = 0; i < all.size(); ++i) {
    study.summary.rows[i][1] = all[i].method.controller;
  }
  for (const Method& method : methods) {
    study.by_solver.push_back({method.controller, figures_of_fits(all, method)});
  }
  return {study, plot_sweeps(all)};
}

}  // namespace smoothdae::testset
