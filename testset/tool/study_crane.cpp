// The crane: its index, its partition, and its optimal control with the cable in the DAE and
// without.
#include <algorithm>
#include <cmath>

#include "problems/crane.hpp"
#include "tool/optimising.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* crane_note =
    "\n\nCase A starts on the path, and its optimum is 0. Case B has the published start. slack is "
    "the\n"
    "largest |r^2 - (x - d)^2 - z^2| along the run, which the optimiser sees at 16 times only. "
    "The\n"
    "figures are those of case B with the cable in the DAE, and index is that of the whole system.";

double slack_along(const optimal::Result& result) {
  double largest = 0;
  for (const optimal::Sample& sample : result.trajectory) {
    largest = std::max(largest, std::abs(slack_of_the_cable(sample.y)));
  }
  return largest;
}

bool has_reached(const optimal::Result& result, double objective) {
  return result.ok() && result.objective <= objective;
}

Panel panel_of_slack(const std::vector<Optimisation>& runs) {
  Panel panel{.title = "slack of the cable", .x = {"t"}, .y = {.logarithmic = true}};
  for (const Optimisation& run : runs) {
    Curve line{run.method, Style::line, panel.curves.size()};
    for (const optimal::Sample& sample : run.result.trajectory) {
      line.points.push_back({sample.t, std::abs(slack_of_the_cable(sample.y))});
    }
    panel.curves.push_back(line);
  }
  return panel;
}

}  // namespace

Report study_crane(const Request& request) {
  const optimal::Shooting shooting = request.shootings.front();
  // SLSQP if there is a choice. Ipopt's limited memory is slow on so ill-conditioned a problem.
  const NamedOptimiser& optimiser = optimiser_for(request, optimal::Shooting::modified);
  const structure::Analysis whole = structure::analyze(whole_crane());
  const structure::PathModel model = crane_model(CraneStart::published);
  const structure::Partition chosen = partition_of_the_crane(model);
  structure::Partition overruled = chosen;
  overruled.decisions.at(1).placement = structure::Placement::optimizer;

  Study study{.name = "crane",
              .table = {{"case", "cable", "status", "objective", "iterations", "violation",
                         "seconds", "slack"}},
              .note = chosen.report(model) + crane_note};
  const auto run = [&](const char* name, const char* cable, const ControlProblem& problem) {
    optimal::Options options = options_for(problem, request, shooting);
    options.gradients = optimal::Gradients::forward;
    if (!request.tol_given) {
      options.integration.rtol = options.integration.atol = Tolerance::automatic();
    }
    Optimisation done = optimise(problem.statement, optimiser, options);
    done.method = std::string("cable in the ") + cable;
    std::vector<Cell> row = {name, cable, std::string(to_string(done.result.status))};
    for (const auto& [column, figure] : figures_of(done)) {
      row.push_back(figure);
    }
    row.emplace_back(Rounded{slack_along(done.result)});
    study.table.rows.push_back(row);
    return done;
  };
  const structure::Partition on_the_path =
      partition_of_the_crane(crane_model(CraneStart::on_the_path));
  const Optimisation exact = run("A", "DAE", crane(CraneStart::on_the_path, on_the_path));
  const ControlProblem published = crane(CraneStart::published, chosen);
  const std::vector runs = {run("B", "DAE", published),
                            run("B", "optimiser", crane(CraneStart::published, overruled))};
  study.ok = whole.ok() && has_reached(exact.result, 1e-9) &&
             has_reached(runs[0].result, published.optimum.value_or(0) * (1 + published.pass_mark));
  study.figures = figures_of(runs[0]);
  study.figures.insert(study.figures.begin(), {"index", std::int64_t{whole.index}});
  study.figures.emplace_back("objective_case_a", Rounded{exact.result.objective});
  return {study,
          {{panel_of_states(published, runs[0].result), panel_of_controls(runs[0].result)},
           {panel_of_slack(runs), panel_of_convergence(runs)}}};
}

}  // namespace smoothdae::testset
