// What each further sensitivity costs on pollu, with automatic differentiation.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>

#include "harness/blas.hpp"
#include "harness/combinations.hpp"
#include "harness/progress.hpp"
#include "harness/timing.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* parameters_note =
    "cost is (time - plain time) / (directions x plain time). The plain solve is the fastest of "
    "those\n"
    "without sensitivities: dense or sparse, with difference or exact Jacobians. The first 25\n"
    "directions are the rate constants, and each further one mixes two of them and an initial "
    "value.\n"
    "The summary has the cost at 25 directions, and the exponent of the time from there to 1000.\n"
    "Times are processor times, set-up included.";

constexpr std::size_t rate_constants = 25;
constexpr std::array<std::size_t, 10> direction_counts = {1, 2, 5, 10, 25, 50, 100, 200, 500, 1000};

// The changes are relative. No two directions are alike, and each weighs as a rate constant does.
std::vector<Direction> directions_for(const Problem& pollu, std::size_t number) {
  std::vector<Direction> directions = pollu.sensitivities;
  const std::vector<double>& k = pollu.parameters;
  for (std::size_t i = directions.size(); i < number; ++i) {
    const std::size_t first = i % k.size();
    const std::size_t second = (first + 1 + i / k.size() % (k.size() - 1)) % k.size();
    const std::size_t species = i % pollu.y0.size();
    const auto angle = static_cast<double>(i);
    directions.push_back(
        {.parameters = {{first, std::cos(angle) * k[first]}, {second, std::sin(angle) * k[second]}},
         .y0 = {{species, pollu.y0[species] / 2}},
         .scale = 1});
  }
  directions.resize(number);
  return directions;
}

struct DirectionsTrial {
  std::string name;
  Problem problem;
  Options options;
  Status status = Status::ok;
  Statistics statistics{};
  double seconds = std::numeric_limits<double>::infinity();

  [[nodiscard]] std::size_t directions() const { return problem.sensitivities.size(); }

  void time(double end) {
    const auto work = [&] {
      const Result result = solve(problem, {end}, options);
      status = result.status;
      statistics = result.statistics;
    };
    seconds = std::min(seconds, seconds_per_call(work));
  }
};

std::vector<DirectionsTrial> plain_trials(const SensitivityProblem& pollu, double tol) {
  std::vector<DirectionsTrial> trials;
  for (const bool exact : {false, true}) {
    const std::string name = exact ? "plain_exact" : "plain_differences";
    Problem problem = pollu.statement;
    problem.sensitivities.clear();
    problem.derivative = exact ? pollu.automatic.residual : Derivative();
    trials.push_back({name, problem, {.rtol = tol, .atol = tol}});
    if (!why_no_sparse_solver()) {
      problem.sparse.emplace();
      trials.push_back({name + "_sparse", problem, {.rtol = tol, .atol = tol}});
    }
  }
  return trials;
}

// One trial for each of the counts.
std::vector<DirectionsTrial> trials_with(const SensitivityOptions& how,
                                         const SensitivityProblem& pollu, double tol) {
  std::vector<DirectionsTrial> trials;
  for (const std::size_t number : direction_counts) {
    Problem problem = pollu.statement;
    problem.derivative = pollu.automatic.residual;
    problem.sensitivities = directions_for(pollu.statement, number);
    trials.push_back({name_of(how.corrector) + (how.in_error_test ? "" : "_untested"),
                      problem,
                      {.rtol = tol, .atol = tol, .sensitivities = how}});
  }
  return trials;
}

// The plain ones come first. All take turns, so that a busy spell does not fall on one alone.
std::vector<std::vector<DirectionsTrial>> timed_trials(const Request& request) {
  const SensitivityProblem pollu = pollu_with_rates();
  std::vector<std::vector<DirectionsTrial>> groups = {plain_trials(pollu, request.tol)};
  for (const SensitivityCorrector corrector : correctors) {
    for (const bool tested : {true, false}) {
      groups.push_back(trials_with({corrector, tested}, pollu, request.tol));
    }
  }
  Progress progress(groups.size() * static_cast<std::size_t>(request.repeats));
  for (int repeat = 0; repeat < request.repeats; ++repeat) {
    for (std::vector<DirectionsTrial>& group : groups) {
      progress.begin(group.front().name);
      for (DirectionsTrial& trial : group) {
        trial.time(pollu.times.back());
      }
    }
  }
  return groups;
}

std::optional<double> cost_of(const DirectionsTrial& trial, double plain) {
  if (trial.directions() == 0 || trial.status != Status::ok) {
    return std::nullopt;
  }
  return (trial.seconds - plain) / (static_cast<double>(trial.directions()) * plain);
}

void sum_up(const std::vector<DirectionsTrial>& group, double plain, Report& report) {
  const std::string& name = group.front().name;
  Curve times{name, Style::line_with_dots, report.study.summary.rows.size()};
  Curve costs = times;
  std::vector<Point> logarithms;
  std::optional<double> cost_of_rates;
  for (const DirectionsTrial& trial : group) {
    const std::optional<double> cost = cost_of(trial, plain);
    if (!cost) {
      continue;
    }
    const auto number = static_cast<double>(trial.directions());
    times.points.push_back({number, trial.seconds / plain});
    costs.points.push_back({number, *cost});
    if (trial.directions() >= rate_constants) {
      logarithms.push_back({std::log(number), std::log(trial.seconds)});
    }
    cost_of_rates = trial.directions() == rate_constants ? cost : cost_of_rates;
  }
  const std::optional<Line> line = fit_line(logarithms);
  const Cell exponent = line ? Fixed{line->slope, 2} : Cell();
  report.study.summary.rows.push_back({name, fixed(cost_of_rates, 3), exponent});
  if (report.study.summary.rows.size() == 1) {  // The default options.
    report.study.figures.insert(report.study.figures.end(),
                                {{"cost", fixed(cost_of_rates, 3)}, {"exponent", exponent}});
  }
  report.picture[0][0].curves.push_back(times);
  report.picture[0][1].curves.push_back(costs);
}

}  // namespace

Report study_parameters(const Request& request) {
  use_one_blas_thread();
  const std::vector<std::vector<DirectionsTrial>> groups = timed_trials(request);
  const DirectionsTrial& plain =
      *std::ranges::min_element(groups.front(), {}, &DirectionsTrial::seconds);
  const Axis directions{.label = "directions", .logarithmic = true};
  Report report{
      .study = {.name = "parameters",
                .table = {{"method", "directions", "status", "steps", "residuals",
                           "sensitivity_evaluations", "factorizations", "ms", "cost"}},
                .summary = {{"method", "cost", "exponent"}},
                .figures = {{"plain", plain.name}, {"plain_ms", Rounded{1e3 * plain.seconds}}},
                .note = parameters_note},
      .picture = {{{.title = "pollu", .x = directions, .y = {"time in plain solves", true}},
                   {.title = "pollu", .x = directions, .y = {"cost of a direction", true}}}}};
  for (const std::vector<DirectionsTrial>& group : groups) {
    for (const DirectionsTrial& trial : group) {
      const Statistics& work = trial.statistics;
      report.study.ok = report.study.ok && trial.status == Status::ok;
      report.study.table.rows.push_back(
          {trial.name, count(trial.directions()), std::string(to_string(trial.status)), work.steps,
           work.residuals, work.sensitivity_evaluations, work.factorizations,
           Rounded{1e3 * trial.seconds}, fixed(cost_of(trial, plain.seconds), 3)});
    }
    if (&group != &groups.front()) {
      sum_up(group, plain.seconds, report);
    }
  }
  return report;
}

}  // namespace smoothdae::testset
