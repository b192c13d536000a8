#include "tool/optimising.hpp"

#include <algorithm>

#include "harness/blas.hpp"
#include "harness/progress.hpp"
#include "harness/timing.hpp"
#include "tool/arguments.hpp"

namespace smoothdae::testset {

const NamedOptimiser& optimiser_for(const Request& request, optimal::Shooting shooting) {
  use_one_blas_thread();
  if (optimisers().empty()) {
    throw UsageError("this study needs Ipopt or NLopt, and the tool was built without either");
  }
  if (request.optimiser.empty()) {
    return *usual_optimiser(shooting);
  }
  const auto found = std::ranges::find(optimisers(), request.optimiser, &NamedOptimiser::name);
  if (found == optimisers().end()) {
    throw UsageError("the tool was built without " + request.optimiser);
  }
  return *found;
}

optimal::Options options_for(const ControlProblem& problem, const Request& request,
                             optimal::Shooting shooting) {
  optimal::Options options = problem.options_at(request.tol_given ? request.tol : problem.tol);
  options.shooting = shooting;
  options.integration.controller =
      Controller::named(request.controllers.front()).value_or(Controller());
  return options;
}

Optimisation optimise(const optimal::Problem& statement, const NamedOptimiser& optimiser,
                      optimal::Options options) {
  const std::string method = std::string(name_of(options.shooting)) + ", " + optimiser.name;
  Progress progress(static_cast<std::size_t>(options.termination.max_iterations) + 1);
  options.trace = [&](const optimal::Iteration& now) {
    progress.begin(method + ": objective " + text_of(Rounded{now.objective}) + ", optimality " +
                   text_of(Rounded{now.optimality}));
  };
  const Stopwatch watch;
  return {method, optimal::solve(statement, *optimiser.optimiser, options), watch.seconds()};
}

bool passes(const ControlProblem& problem, const Request& request, const optimal::Result& result) {
  return result.ok() && (request.tol_given || excess_of(problem, result) <= problem.pass_mark);
}

Figures figures_of(const Optimisation& run) {
  const optimal::Result& result = run.result;
  return {{"objective", result.objectives.size() == 1 ? result.objectives[0] : result.objective},
          {"iterations", std::int64_t{result.iterations()}},
          {"violation", Rounded{result.violation}},
          {"seconds", Fixed{run.seconds, 3}}};
}

Panel panel_of_states(const ControlProblem& problem, const optimal::Result& result) {
  const std::vector<std::string>& names = problem.statement.model.names.variables;
  Panel panel{.title = problem.name, .x = {"t"}, .legend = Legend::beside};
  for (std::size_t place = 0; place < problem.shown.size(); ++place) {
    const std::size_t i = problem.shown[place];
    Curve line{names.empty() ? "y" + std::to_string(i + 1) : names[i], Style::line, place};
    for (const optimal::Sample& sample : result.trajectory) {
      line.points.push_back({sample.t, sample.y[i]});
    }
    panel.curves.push_back(line);
    Curve data{.style = Style::rings, .colour = place};
    for (const Measurement& measured : problem.statement.objectives[0].measurements) {
      if (measured.index == i) {
        data.points.push_back({measured.t, measured.value});
      }
    }
    if (!data.points.empty()) {
      panel.curves.push_back(data);
    }
  }
  return panel;
}

Panel panel_of_controls(const optimal::Result& result) {
  Curve line{.colour = 1};
  for (const optimal::Sample& sample : result.trajectory) {
    line.points.push_back({sample.t, sample.controls.front()});
  }
  return {.title = "the control", .x = {"t"}, .curves = {line}};
}

Panel panel_of_convergence(const std::vector<Optimisation>& runs) {
  Panel panel{.title = "convergence",
              .x = {"iteration"},
              .y = {.label = "optimality or violation", .logarithmic = true},
              .legend = Legend::bottom_left};
  for (const Optimisation& run : runs) {
    Curve line{run.method, Style::line, panel.curves.size()};
    for (const optimal::Iteration& now : run.result.history) {
      line.points.push_back(
          {static_cast<double>(now.number), std::max(now.optimality, now.violation)});
    }
    panel.curves.push_back(line);
  }
  return panel;
}

}  // namespace smoothdae::testset
