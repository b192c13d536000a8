// The noise that each solver adds to the end state when a parameter moves slightly.
#include <algorithm>
#include <cstddef>
#include <functional>

#include "harness/noise.hpp"
#include "harness/peer.hpp"
#include "harness/progress.hpp"
#include "tool/commands.hpp"
#include "tool/over_problems.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* noise_note =
    "Noise is the root mean square of the sixth differences of the end state, scaled as in mescd,\n"
    "over 81 values of the parameter within 1 % of its own, at Tol = 1e-6. daspk is the original\n"
    "DASPK 2.0. A solver that fails at any of the values has no figure. A replay repeats the\n"
    "run at the parameter's own value; outdated means that it missed the tolerance at some other.";

struct NoiseSolver {
  std::string name;
  // The solutions at noise_tolerance for each of the problem's nearby_parameters().
  std::function<std::vector<Solution>(const TestProblem&)> end_states;
};

NoiseSolver solving_afresh(const Method& method) {
  const auto end_states = [method](const TestProblem& problem) {
    std::vector<Solution> ends;
    for (const double value : nearby_parameters(problem.parameter.value)) {
      ends.push_back(method.solve(problem.with_parameter(value), noise_tolerance));
    }
    return ends;
  };
  return {method.name(), end_states};
}

// Records a run at the parameter's own value, and repeats it at all the others.
NoiseSolver replaying(const std::string& name) {
  const auto end_states = [name](const TestProblem& problem) {
    const Controller controller = Controller::named(name).value();
    const Solution recorded =
        solve_natively(problem, noise_tolerance, controller, {.record = true});
    std::vector<Solution> ends;
    for (const double value : nearby_parameters(problem.parameter.value)) {
      ends.push_back(recorded.ok() ? solve_natively(problem.with_parameter(value), noise_tolerance,
                                                    controller, {.replay = recorded.records})
                                   : recorded);
    }
    return ends;
  };
  return {name + "_replay", end_states};
}

// The peer comes first, and classic second.
std::vector<NoiseSolver> solvers_of(const Request& request) {
  const Method classic{"classic"};
  std::vector<NoiseSolver> solvers = {solving_afresh(Method::peer()), solving_afresh(classic)};
  for (const Method& method : through_both_interfaces(request.controllers)) {
    if (method != classic) {
      solvers.push_back(solving_afresh(method));
    }
  }
  for (const std::string& name : request.controllers) {
    solvers.push_back(replaying(name));
  }
  return solvers;
}

struct Measurement {
  std::string solver;
  std::vector<Solution> ends;
  std::optional<Noise> noise;

  [[nodiscard]] std::string status() const {
    const auto failed = std::ranges::find_if_not(ends, &Solution::ok);
    const auto outdated = [](const Solution& end) { return end.replay_error > 1; };
    if (failed != ends.end()) {
      return failed->status;
    }
    return std::ranges::any_of(ends, outdated) ? "outdated" : "ok";
  }
  [[nodiscard]] bool was_tried() const { return status() != "no_peer"; }
};

// One problem under every solver.
struct NoiseComparison {
  const TestProblem& problem;
  std::vector<Measurement> measurements{};

  [[nodiscard]] std::optional<double> ratio(std::size_t solver, std::size_t baseline) const {
    const std::optional<Noise>& above = measurements[solver].noise;
    const std::optional<Noise>& below = measurements[baseline].noise;
    if (!above || !below || below->level == 0) {
      return std::nullopt;
    }
    return above->level / below->level;
  }
};

std::vector<NoiseComparison> measure_all(const Request& request,
                                         const std::vector<NoiseSolver>& solvers) {
  Progress progress(request.problems.size() * solvers.size());
  std::vector<NoiseComparison> all;
  for (const TestProblem* problem : request.problems) {
    NoiseComparison comparison{*problem};
    for (const NoiseSolver& solver : solvers) {
      progress.begin(std::string(problem->name) + ", " + solver.name);
      const std::vector<Solution> ends = passes_its_checks(*problem)
                                             ? solver.end_states(*problem)
                                             : std::vector<Solution>{{"wrong_equations"}};
      comparison.measurements.push_back({solver.name, ends, measure_noise(*problem, ends)});
    }
    all.push_back(comparison);
  }
  return all;
}

void add_rows(const NoiseComparison& comparison, std::size_t baseline, Study& study) {
  const TestProblem& problem = comparison.problem;
  for (std::size_t i = 0; i < comparison.measurements.size(); ++i) {
    const Measurement& measured = comparison.measurements[i];
    study.ok = study.ok && (measured.noise || !measured.was_tried());
    study.table.rows.push_back({std::string(problem.name), std::string(problem.parameter.name),
                                measured.solver, measured.status(),
                                measured.noise ? Rounded{measured.noise->level} : Cell(),
                                rounded(comparison.ratio(i, baseline))});
  }
}

Panel panel_of(const TestProblem& problem, const Measurement& measured, std::size_t component,
               std::size_t colour) {
  const std::vector<double> rest =
      without_trend(scaled_component(problem, measured.ends, component));
  const std::vector<double> factors = nearby_parameters(1);
  Curve curve{.style = Style::line_with_dots, .colour = colour};
  for (std::size_t i = 0; i < rest.size(); ++i) {
    curve.points.push_back({100 * (factors[i] - 1), rest[i] / noise_tolerance});
  }
  const std::string name(problem.name);
  const std::string outcome =
      measured.noise ? "noise " + text_of(Rounded{measured.noise->level}) : measured.status();
  return {.title = measured.solver + ": " + outcome,
          .x = {.label = name + ": change of " + std::string(problem.parameter.name) + " in %",
                .group = name},
          .y = {.label = "y" + std::to_string(component + 1) + " less its trend, in Tol",
                .group = name},
          .curves = {curve}};
}

// All panels show the component that is noisiest under the baseline, on one scale.
std::vector<Panel> panels_of(const NoiseComparison& comparison, std::size_t baseline) {
  const Noise noise = comparison.measurements[baseline].noise.value_or(Noise());
  std::vector<Panel> panels;
  for (const Measurement& measured : comparison.measurements) {
    if (measured.was_tried()) {
      panels.push_back(
          panel_of(comparison.problem, measured, noise.noisiest_component, panels.size()));
    }
  }
  return panels;
}

}  // namespace

Report study_noise(const Request& request) {
  const std::vector<NoiseSolver> solvers = solvers_of(request);
  const std::vector<NoiseComparison> all = measure_all(request, solvers);
  const std::size_t baseline = why_no_peer() ? 1 : 0;
  const std::string ratio_name = "ratio_to_" + solvers[baseline].name;

  Study study{.name = "noise",
              .table = {{"problem", "parameter", "solver", "status", "noise", ratio_name}},
              .figures = {{"baseline", solvers[baseline].name}},
              .note = noise_note};
  Picture picture;
  for (const NoiseComparison& comparison : all) {
    add_rows(comparison, baseline, study);
    picture.push_back(panels_of(comparison, baseline));
  }
  for (std::size_t i = 0; i < solvers.size(); ++i) {
    OverProblems ratios("ratio", Average::geometric_mean, Worst::largest);
    for (const NoiseComparison& comparison : all) {
      ratios.add(comparison.problem.name, comparison.ratio(i, baseline));
    }
    study.by_solver.push_back({solvers[i].name, {{"problems_compared", ratios.problems()}}});
    ratios.append_to(study.by_solver.back().figures);
  }
  if (const auto reason = why_no_peer()) {
    study.figures.emplace_back("warning", *reason);
  }
  return {study, picture};
}

}  // namespace smoothdae::testset
