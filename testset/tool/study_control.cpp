// One control problem, by each kind of shooting.
#include "tool/optimising.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* control_note =
    "excess is how far the objective is from the optimum that another method found, as a share of\n"
    "that, and negative if it is better. A shot is an integration of one interval. The violation\n"
    "includes that of continuity. The figures below the table are those of its first row.";

// Seen from above, with the Earth at the origin.
Panel panel_of_the_flight(const optimal::Result& result) {
  Curve path{.label = "flight", .colour = 1};
  for (const optimal::Sample& sample : result.trajectory) {
    path.points.push_back({sample.y[0], sample.y[1]});
  }
  Curve impulses{.label = "impulses", .style = Style::dots};
  for (const std::vector<double>& state : result.design.states) {
    impulses.points.push_back({state[0], state[1]});
  }
  if (!path.points.empty()) {
    impulses.points.push_back(path.points.back());
  }
  return {.title = "from the Earth to the halo orbit",
          .x = {.label = "x, in AU", .tick_spacing = 0.004},
          .y = {"y, in AU"},
          .legend = Legend::bottom_right,
          .curves = {path, impulses}};
}

Report study_of(const ControlProblem& problem, const Request& request) {
  Study study{.name = problem.name,
              .table = {{"shooting", "optimiser", "status", "objective", "iterations", "violation",
                         "seconds", "excess", "shots"}},
              .note = control_note};
  std::vector<Optimisation> runs;
  for (const optimal::Shooting shooting : request.shootings) {
    const NamedOptimiser& optimiser = optimiser_for(request, shooting);
    optimal::Options options = options_for(problem, request, shooting);
    options.samples =
        std::max<std::size_t>(options.samples, 100 / problem.statement.stages[0].intervals);
    const Optimisation& run = runs.emplace_back(optimise(problem.statement, optimiser, options));
    study.ok = study.ok && passes(problem, request, run.result);
    std::vector<Cell> row = {std::string(name_of(shooting)), optimiser.name,
                             std::string(to_string(run.result.status))};
    for (const auto& [name, figure] : figures_of(run)) {
      row.push_back(figure);
    }
    row.insert(row.end(), {Rounded{excess_of(problem, run.result)}, run.result.statistics.shots});
    study.table.rows.push_back(row);
  }
  study.figures = figures_of(runs.front());
  const optimal::Result& first = runs.front().result;
  std::vector<Panel> panels = {panel_of_states(problem, first)};
  if (!problem.statement.controls.empty()) {
    panels.push_back(panel_of_controls(first));
  } else if (problem.name == "halo") {
    panels.push_back(panel_of_the_flight(first));
  }
  panels.push_back(panel_of_convergence(runs));
  return {study, {panels}};
}

}  // namespace

Report study_catalyst(const Request& request) {
  return study_of(catalyst(), request);
}

Report study_pinene(const Request& request) {
  return study_of(pinene(), request);
}

Report study_vanderpol(const Request& request) {
  return study_of(vanderpol(), request);
}

Report study_batch(const Request& request) {
  return study_of(batch(), request);
}

Report study_pendulum(const Request& request) {
  return study_of(pendulum(), request);
}

Report study_heat_control(const Request& request) {
  return study_of(heated_square(), request);
}

Report study_halo(const Request& request) {
  return study_of(halo(), request);
}

}  // namespace smoothdae::testset
