// Repeats chapter 4 of Meeker's thesis: the sensitivities of the heat equation and of the food web.
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "harness/blas.hpp"
#include "harness/combinations.hpp"
#include "harness/digits.hpp"
#include "harness/progress.hpp"
#include "harness/timing.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* thesis_note =
    "rtol = atol = 1e-5, with a band matrix, derivatives by hand, and the staggered corrector with "
    "the\n"
    "sensitivities in the error test. The errors are against the references, as in study "
    "references.\n"
    "The differences are the largest from classic in any unknown at the end, unscaled.\n"
    "published_original and published_modified are Table 4.1 of the thesis: DASPK 3.0, and the "
    "same\n"
    "with the H211b filter, on a computer of 2004. The thesis names neither the linear solver nor "
    "the\n"
    "options of the sensitivities, so its counts are only a guide.";

struct Published {
  std::int64_t steps;
  std::int64_t iterations;
  double seconds;
};

struct Experiment {
  SensitivityProblem problem;
  Published original;
  Published modified;
  Errors published_differences;

  // The pictures show the unknowns along a line through the square, at some of the output times.
  std::string unknown;
  std::array<std::string, 2> parameters;
  std::string line;
  std::vector<std::size_t> on_the_line;
  std::vector<double> shown_times;
};

std::vector<std::size_t> progression(std::size_t first, std::size_t stride, std::size_t number) {
  std::vector<std::size_t> indices;
  indices.reserve(number);
  for (std::size_t i = 0; i < number; ++i) {
    indices.push_back(first + i * stride);
  }
  return indices;
}

Errors differences_of(const State& a, const State& b) {
  Errors largest{.values = largest_difference(a.y, b.y)};
  for (std::size_t d = 0; d < a.sensitivities.size(); ++d) {
    largest.sensitivities = std::max(
        largest.sensitivities, largest_difference(a.sensitivities[d].y, b.sensitivities[d].y));
  }
  return largest;
}

void add_published(const Experiment& experiment, Table& table) {
  const auto row_of = [](const char* solver, const Published& figures) {
    return std::vector<Cell>{
        solver, Cell(), figures.steps, figures.iterations, Cell(), Fixed{figures.seconds, 1},
        Cell(), Cell()};
  };
  table.rows.push_back(row_of("published_original", experiment.original));
  table.rows.back().resize(table.columns.size());
  table.rows.push_back(row_of("published_modified", experiment.modified));
  table.rows.back().emplace_back(Rounded{experiment.published_differences.values});
  table.rows.back().emplace_back(Rounded{experiment.published_differences.sensitivities});
}

void add_run(const SensitivityProblem& problem, const std::string& controller, int repeats,
             const Result& classic, Study& study) {
  Result result;
  double seconds = std::numeric_limits<double>::infinity();
  for (int repeat = 0; repeat < repeats; ++repeat) {
    const auto work = [&] {
      result = solve_by({}, problem, problem.tol, Controller::named(controller).value());
    };
    seconds = std::min(seconds, seconds_per_call(work));
  }
  const Statistics& counts = result.statistics;
  std::vector<Cell> row = {controller,
                           std::string(to_string(result.status)),
                           counts.steps,
                           counts.newton_iterations,
                           counts.sensitivity_evaluations,
                           Fixed{seconds, 3}};
  study.ok = study.ok && result.ok() && classic.ok();
  if (result.ok() && classic.ok()) {
    const Errors errors = errors_of(problem, result.outputs);
    const Errors differences = differences_of(result.last, classic.last);
    row.insert(row.end(), {Rounded{errors.values}, Rounded{errors.sensitivities},
                           Rounded{differences.values}, Rounded{differences.sensitivities}});
  }
  row.resize(study.table.columns.size());
  study.table.rows.push_back(row);
}

// So that a program finds the chief figures by name.
std::vector<SolverFigures> figures_of(const Table& table) {
  constexpr std::array chief = {"steps", "iterations", "value_error", "sensitivity_error"};
  std::vector<SolverFigures> all;
  for (const std::vector<Cell>& row : table.rows) {
    SolverFigures& solver = all.emplace_back(SolverFigures{text_of(row.front())});
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (std::ranges::count(chief, table.columns[i]) > 0) {
        solver.figures.emplace_back(table.columns[i], row[i]);
      }
    }
  }
  return all;
}

// Of the solution, or of the sensitivity to one parameter.
Panel profiles(const Experiment& experiment, const std::vector<State>& outputs,
               std::optional<std::size_t> parameter) {
  const std::string label =
      parameter ? "d" + experiment.unknown + " / d" + experiment.parameters.at(*parameter)
                : experiment.unknown;
  Panel panel{.title = experiment.problem.name + ": " + label + " on " + experiment.line,
              .x = {.label = "x"},
              .y = {.label = label},
              .legend = Legend::beside};
  const auto last = static_cast<double>(experiment.on_the_line.size() - 1);
  for (const State& state : outputs) {
    if (std::ranges::count(experiment.shown_times, state.t) > 0) {
      Curve curve{.label = "t = " + text_of(state.t), .colour = panel.curves.size()};
      const std::vector<double>& values = parameter ? state.sensitivities[*parameter].y : state.y;
      for (const std::size_t k : experiment.on_the_line) {
        curve.points.push_back({static_cast<double>(curve.points.size()) / last, values[k]});
      }
      panel.curves.push_back(curve);
    }
  }
  return panel;
}

// The runs are made again, so that watching the steps does not count in their times. The profiles
// are those of the first controller.
Picture picture_of(const Experiment& experiment, const std::vector<std::string>& controllers) {
  const SensitivityProblem& problem = experiment.problem;
  Panel steps{.title = problem.name + ": step sizes",
              .x = {.label = "t", .logarithmic = true, .range = Range{1e-5, problem.times.back()}},
              .y = {.label = "step size", .logarithmic = true},
              .legend = Legend::beside};
  std::vector<State> outputs;
  for (const std::string& controller : controllers) {
    Curve curve{.label = controller, .colour = steps.curves.size()};
    const auto observe = [&curve](const Solver& solver) {
      curve.points.push_back({solver.state().t, solver.last_step()});
    };
    const Result result =
        solve_by({}, problem, problem.tol, Controller::named(controller).value(), observe);
    steps.curves.push_back(curve);
    if (outputs.empty() && result.ok()) {
      outputs = result.outputs;
    }
  }
  return {{profiles(experiment, outputs, std::nullopt), steps},
          {profiles(experiment, outputs, 0), profiles(experiment, outputs, 1)}};
}

Report repeat(const Experiment& experiment, const Request& request) {
  use_one_blas_thread();
  const SensitivityProblem& problem = experiment.problem;
  Study study{
      .name = problem.name,
      .table = {{"solver", "status", "steps", "iterations", "sensitivity_evaluations", "seconds",
                 "value_error", "sensitivity_error", "value_difference", "sensitivity_difference"}},
      .note = thesis_note};
  add_published(experiment, study.table);
  Progress progress(request.controllers.size());
  const Result classic = solve_by({}, problem, problem.tol, Controller::classic());
  for (const std::string& controller : request.controllers) {
    progress.begin(controller);
    add_run(problem, controller, request.repeats, classic, study);
  }
  study.by_solver = figures_of(study.table);
  return {study, request.plot ? picture_of(experiment, request.controllers) : Picture()};
}

}  // namespace

Report study_heat2d(const Request& request) {
  constexpr std::size_t side = 42;
  return repeat({.problem = heat2d(side - 2),
                 .original = {234, 267, 12.1},
                 .modified = {197, 440, 17.4},
                 .published_differences = {1e-5, 1e-3},
                 .unknown = "u",
                 .parameters = {"p1", "p2"},
                 .line = "y = 20/41",
                 .on_the_line = progression(20 * side, 1, side),
                 .shown_times = {0, 0.01, 0.04, 0.16, 10.24}},
                request);
}

Report study_foodweb(const Request& request) {
  constexpr std::size_t side = 20;
  return repeat({.problem = foodweb(),
                 .original = {128, 152, 1.0},
                 .modified = {109, 204, 1.0},
                 .published_differences = {6.7e-5, 1.4},
                 .unknown = "c1",
                 .parameters = {"alpha", "beta"},
                 .line = "y = x",
                 .on_the_line = progression(0, 2 * (side + 1), side),
                 .shown_times = {0, 0.01, 0.1, 5}},
                request);
}

}  // namespace smoothdae::testset
