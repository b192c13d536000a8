// The heat-shock response: the two stages of Meeker et al., and the Pareto front.
#include <cmath>

#include "harness/progress.hpp"
#include "smoothdae/solver.hpp"
#include "tool/optimising.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* heat_shock_note =
    "J = unfolded + alpha * chaperones. The figures are those of alpha = 100, in two stages: the\n"
    "first starts from the wild type, and the second from the first's constants and their own\n"
    "steady state. The rows are the front, each point starting from the one before. excess is how\n"
    "far J is from the optimum that another method found, as a share of that.";

constexpr std::uint32_t random_designs = 60;

// The slowest mode dies in an hour at most.
optimal::Problem second_stage(optimal::Problem statement, const optimal::Design& found,
                              const Options& integration) {
  Problem cool = statement.model;
  for (std::size_t i = 0; i < found.parameters.size(); ++i) {
    cool.parameters[statement.parameters[i].index] = found.parameters[i];
  }
  const Result settled = solve(cool, {5000}, integration);
  statement.model.y0 = settled.last.y;
  statement.guess = {.parameters = found.parameters};
  return statement;
}

Point place_of(const optimal::Result& result) {
  return result.objectives.empty() ? Point{std::nan(""), std::nan("")}
                                   : Point{result.objectives[1], result.objectives[0]};
}

Panel panel_of_the_front(const std::vector<optimal::Result>& front, optimal::Problem statement,
                         const optimal::Options& options) {
  Curve line{"Pareto front", Style::line_with_dots, 0};
  for (const optimal::Result& result : front) {
    line.points.push_back(place_of(result));
  }
  const Curve wild{"wild type", Style::dots, 7, {place_of(at_the_guess(statement, options))}};
  Curve others{"random designs", Style::rings, 5};
  for (std::uint32_t seed = 1; seed <= random_designs; ++seed) {
    statement.guess = random_design(statement, seed);
    others.points.push_back(place_of(at_the_guess(statement, options)));
  }
  return {.title = "the cost of unfolded protein against that of chaperones",
          .x = {.label = "chaperones", .range = Range{0.025, 0.055}},
          .y = {.label = "unfolded protein", .logarithmic = true, .range = Range{0.2, 30}},
          .legend = Legend::beside,
          .curves = {others, line, wild}};
}

std::vector<optimal::Result> add_front(Study& study, const Request& request,
                                       const NamedOptimiser& optimiser, optimal::Options options) {
  const std::vector<double> alphas = {20, 50, 100, 300, 1000, 2000};
  std::vector<std::vector<double>> weights;
  weights.reserve(alphas.size());
  for (const double alpha : alphas) {
    weights.push_back({1, alpha});
  }
  Progress progress(alphas.size());
  options.trace = [&](const optimal::Iteration& now) {
    if (now.number == 0) {
      progress.begin("the front");
    }
  };
  std::vector<optimal::Result> front =
      optimal::pareto_front(heat_shock().statement, weights, *optimiser.optimiser, options);
  for (std::size_t i = 0; i < front.size(); ++i) {
    const ControlProblem problem = heat_shock(alphas[i]);
    const optimal::Result& result = front[i];
    study.ok = study.ok && (problem.optimum ? passes(problem, request, result) : result.ok());
    study.table.rows.push_back(
        {Fixed{alphas[i], 0}, std::string(to_string(result.status)), Fixed{result.objective, 6},
         Fixed{place_of(result).y, 5}, Fixed{place_of(result).x, 6},
         std::int64_t{result.iterations()},
         problem.optimum ? Cell(Rounded{excess_of(problem, result)}) : Cell()});
  }
  return front;
}

}  // namespace

Report study_heat_shock(const Request& request) {
  const ControlProblem problem = heat_shock();
  const optimal::Shooting shooting = request.shootings.front();
  const NamedOptimiser& optimiser = optimiser_for(request, shooting);
  const optimal::Options options = options_for(problem, request, shooting);
  const Optimisation first = optimise(problem.statement, optimiser, options);
  const Optimisation second =
      optimise(second_stage(problem.statement, first.result.design, options.integration), optimiser,
               options);

  Optimisation both = second;
  both.seconds += first.seconds;
  Study study{
      .name = problem.name,
      .ok = passes(problem, request, first.result) && passes(problem, request, second.result),
      .table = {{"alpha", "status", "objective", "unfolded", "chaperones", "iterations", "excess"}},
      .figures = figures_of(both),
      .note = heat_shock_note};
  const std::int64_t at_first = first.result.iterations();
  const std::int64_t then = second.result.iterations();
  std::ranges::find(study.figures, "iterations", &Figures::value_type::first)->second =
      at_first + then;
  study.figures.insert(study.figures.end(), {{"objective_first_stage", first.result.objective},
                                             {"iterations_first_stage", at_first},
                                             {"iterations_second_stage", then},
                                             {"objective_wild_type",
                                              at_the_guess(problem.statement, options).objective}});
  const std::vector<optimal::Result> front = add_front(study, request, optimiser, options);
  if (!request.plot) {
    return {study};
  }
  return {study, {{panel_of_the_front(front, problem.statement, options)}}};
}

}  // namespace smoothdae::testset
