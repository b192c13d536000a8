// The experiment of Meeker et al.: what the step-size controller does to an optimiser around it.
#include <algorithm>
#include <array>
#include <span>

#include "base/threads.hpp"
#include "harness/progress.hpp"
#include "harness/timing.hpp"
#include "tool/arguments.hpp"
#include "tool/optimising.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* optimiser_note =
    "Single shooting, from the statement's guess and from random designs, which are the same in\n"
    "every row. Only the controller differs between the sides; replay is h211b with its steps\n"
    "repeated. A run has converged if it meets the default termination within 200 iterations.\n"
    "The other figures are medians over all starts. solves are integrations of the whole horizon,\n"
    "seconds are those of the processor, and excess is how far the objective is from the known\n"
    "optimum, as a share of that.";

constexpr std::array<const char*, 3> compared_controllers = {"classic", "h211b", "replay"};

struct Setting {
  const ControlProblem* problem;
  optimal::Gradients gradients;
  double tol;
  std::string side;

  [[nodiscard]] std::string source() const {
    return gradients == optimal::Gradients::forward ? "sensitivities" : "differences";
  }
};

struct OptimiserTrial {
  bool converged = false;
  double iterations = 0;
  double solves = 0;
  double seconds = 0;
  double excess = 0;
};

std::vector<Setting> settings_of(const std::vector<ControlProblem>& problems,
                                 const Request& request) {
  const std::vector tolerances =
      request.tol_given ? std::vector{request.tol} : std::vector{1e-4, 1e-6, 1e-8};
  std::vector<Setting> all;
  for (const ControlProblem& problem : problems) {
    for (const auto gradients : {optimal::Gradients::forward, optimal::Gradients::differences}) {
      for (const double tol : tolerances) {
        for (const char* side : compared_controllers) {
          all.push_back({&problem, gradients, tol, side});
        }
      }
    }
  }
  return all;
}

OptimiserTrial try_from(std::uint32_t start, const Setting& setting,
                        const optimal::Optimizer& optimiser) {
  optimal::Problem statement = setting.problem->statement;
  if (start > 0) {
    statement.guess = random_design(statement, start);
  }
  optimal::Options options = setting.problem->options_at(setting.tol);
  options.gradients = setting.gradients;
  options.termination.max_iterations = 200;
  options.integration.controller = setting.side == "classic" ? Controller::classic() : Controller();
  options.replay = setting.side == "replay";
  const double before = seconds_of_this_thread();
  const optimal::Result result = optimal::solve(statement, optimiser, options);
  const double seconds = seconds_of_this_thread() - before;
  double intervals = 0;
  for (const optimal::Stage& stage : statement.stages) {
    intervals += static_cast<double>(stage.intervals);
  }
  const double excess = std::abs(excess_of(*setting.problem, result));
  return {result.ok(), static_cast<double>(result.iterations()),
          static_cast<double>(result.statistics.shots) / intervals, seconds,
          std::isnan(excess) ? HUGE_VAL : excess};
}

double median_of(std::span<const OptimiserTrial> trials, double OptimiserTrial::*figure) {
  std::vector<double> values;
  for (const OptimiserTrial& trial : trials) {
    values.push_back(trial.*figure);
  }
  return median(values).value_or(0);
}

std::size_t converged_in(std::span<const OptimiserTrial> trials) {
  return static_cast<std::size_t>(std::ranges::count(trials, true, &OptimiserTrial::converged));
}

// A row of panels for each source of gradients, and a column for each problem.
void plot(Picture& picture, std::size_t column, const Setting& setting, double solves) {
  std::vector<Panel>& row = picture[setting.gradients == optimal::Gradients::forward ? 0 : 1];
  if (row.size() == column) {
    row.push_back({.title = setting.problem->name + ", by " + setting.source(),
                   .x = {.label = "Tol", .logarithmic = true, .reversed = true},
                   .y = {.label = "solves", .logarithmic = true}});
    for (const char* side : compared_controllers) {
      row.back().curves.push_back({side, Style::line_with_dots, row.back().curves.size()});
    }
  }
  std::ranges::find(row.back().curves, setting.side, &Curve::label)
      ->points.push_back({setting.tol, solves});
}

SolverFigures totals_of(const char* side, const std::vector<Setting>& settings,
                        const std::vector<std::vector<OptimiserTrial>>& trials) {
  OptimiserTrial sum;
  std::size_t runs = 0;
  std::size_t converged = 0;
  for (std::size_t i = 0; i < settings.size(); ++i) {
    for (const OptimiserTrial& trial :
         settings[i].side == side ? trials[i] : std::vector<OptimiserTrial>()) {
      ++runs;
      converged += trial.converged ? 1 : 0;
      sum.iterations += trial.iterations;
      sum.solves += trial.solves;
      sum.seconds += trial.seconds;
    }
  }
  return {side,
          {{"runs", count(runs)},
           {"converged", count(converged)},
           {"iterations", Fixed{sum.iterations, 0}},
           {"solves", Fixed{sum.solves, 0}},
           {"seconds", Fixed{sum.seconds, 1}}}};
}

}  // namespace

Report study_optimiser(const Request& request) {
  const NamedOptimiser& optimiser = optimiser_for(request, optimal::Shooting::single);
  const std::vector<ControlProblem> problems =
      parse_cases(request.cases, std::vector{heat_shock(), pinene(), vanderpol()});
  const std::vector<Setting> settings = settings_of(problems, request);
  const std::size_t starts = request.starts;
  std::vector trials(settings.size(), std::vector<OptimiserTrial>(starts));
  Progress progress(settings.size() * starts);
  share_out(settings.size() * starts, request.threads, [&](std::size_t job) {
    const Setting& setting = settings[job / starts];
    progress.begin(setting.problem->name + ", " + setting.source() + ", " + setting.side);
    trials[job / starts][job % starts] =
        try_from(static_cast<std::uint32_t>(job % starts), setting, *optimiser.optimiser);
  });

  Report report{.study = {.name = "optimiser",
                          .table = {{"problem", "gradients", "tol", "controller", "starts",
                                     "converged", "iterations", "solves", "seconds", "excess"}},
                          .figures = {{"optimiser", optimiser.name}},
                          .note = optimiser_note},
                .picture = Picture(2)};
  for (std::size_t i = 0; i < settings.size(); ++i) {
    const Setting& setting = settings[i];
    const double solves = median_of(trials[i], &OptimiserTrial::solves);
    report.study.table.rows.push_back({setting.problem->name, setting.source(), setting.tol,
                                       setting.side, count(starts), count(converged_in(trials[i])),
                                       Fixed{median_of(trials[i], &OptimiserTrial::iterations), 1},
                                       Fixed{solves, 0},
                                       Fixed{median_of(trials[i], &OptimiserTrial::seconds), 2},
                                       Rounded{median_of(trials[i], &OptimiserTrial::excess)}});
    plot(report.picture, static_cast<std::size_t>(setting.problem - problems.data()), setting,
         solves);
  }
  for (const char* side : compared_controllers) {
    report.study.by_solver.push_back(totals_of(side, settings, trials));
  }
  return report;
}

}  // namespace smoothdae::testset
