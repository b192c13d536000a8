// Fits under default options: their cost, their reach from poor guesses, and their intervals.
#include <algorithm>
#include <array>
#include <cmath>

#include "harness/progress.hpp"
#include "problems/fit_problems.hpp"
#include "tool/arguments.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

// The curve and its band are the fitted values at gaps, so the fit is repeated with those.
Panel panel_of_the_fit(FitProblem problem, const FitResult& found) {
  constexpr int parts = 200;
  const std::vector<smoothdae::Series> data = problem.experiment.data;
  for (smoothdae::Series& series : problem.experiment.data) {
    const double end = std::ranges::max(series.times);
    for (int i = 0; i <= parts; ++i) {
      series.times.push_back(end * i / parts);
      series.values.push_back(std::nan(""));
    }
  }
  for (std::size_t j = 0; j < found.estimates.size(); ++j) {
    problem.parameters[j].guess = found.estimates[j].value;
  }
  const FitResult result = problem.solve();
  Panel panel{.title = problem.name + ": data, curve and 95 % band", .x = {"t"}};
  for (std::size_t s = 0; s < data.size() && !result.fitted.empty(); ++s) {
    const std::vector<double>& times = problem.experiment.data[s].times;
    const FittedSeries& fitted = result.fitted[0][s];
    Curve band{"", Style::shade, s};
    Curve line{"", Style::line, s};
    Curve dots{"", Style::dots, s};
    for (std::size_t i = 0; i < data[s].times.size(); ++i) {
      dots.points.push_back({times[i], data[s].values[i]});
    }
    for (std::size_t i = data[s].times.size(); i < times.size(); ++i) {
      line.points.push_back({times[i], fitted.values[i]});
      band.points.push_back({times[i], fitted.band[i].lower});
      band.points.insert(band.points.begin(), {times[i], fitted.band[i].upper});
    }
    panel.curves.insert(panel.curves.end(), {band, dots, line});
  }
  return panel;
}

std::size_t guesses_that_reach_the_optimum() {
  const double optimum = reaction_chain(1, 1).solve().cost;
  std::size_t reached = 0;
  for (const double first : {0.01, 0.1, 1.0, 10.0}) {
    for (const double second : {0.01, 0.1, 1.0, 10.0}) {
      const FitResult result = reaction_chain(first, second).solve();
      reached += result.ok() && result.cost < optimum * (1 + 1e-5) ? 1U : 0U;
    }
  }
  return reached;
}

// The share of the data sets whose intervals hold the true rate, and the true initial value.
std::array<double, 2> coverage() {
  constexpr std::uint32_t sets = 1000;
  std::array<double, 2> shares{};
  for (std::uint32_t seed = 1; seed <= sets; ++seed) {
    if (const FitResult result = noisy_decay(seed).solve(); result.ok()) {
      shares[0] += result.estimates[0].interval.violation(0.7) == 0 ? 1.0 / sets : 0;
      shares[1] += result.estimates[1].interval.violation(3) == 0 ? 1.0 / sets : 0;
    }
  }
  return shares;
}

}  // namespace

Report study_fit(const Request& request) {
  const std::vector<FitProblem> problems = {reaction_chain(1, 1), box_bod(true), pinene_fit(),
                                            battery_fit(), box_bod(false)};
  Study study{
      .name = "fit",
      .table = {{"problem", "parameters", "measurements", "status", "cost", "iterations",
                 "solves"}},
      .note =
          "guesses_reached is of 16 for the chain, from 0.01 to 10. The coverages are those of\n"
          "the 95 % intervals over 1,000 seeded data sets of a decay."};
  Progress progress(problems.size() + 2);
  std::vector<Panel> panels;
  for (const FitProblem& problem : problems) {
    progress.begin(problem.name);
    const FitResult result = problem.solve();
    study.ok = study.ok && result.ok() &&
               std::abs(result.cost / problem.optimum.value_or(result.cost) - 1) < 1e-6;
    study.table.rows.push_back({problem.name, count(problem.parameters.size()),
                                count(result.measurements), std::string(to_string(result.status)),
                                Rounded{result.cost}, std::int64_t{result.iterations},
                                result.solves});
    if (request.plot && panels.size() < 4) {
      panels.push_back(panel_of_the_fit(problem, result));
    }
  }
  progress.begin("guesses");
  study.figures.emplace_back("guesses_reached", count(guesses_that_reach_the_optimum()));
  progress.begin("coverage");
  const auto [of_the_rate, of_the_start] = coverage();
  study.figures.emplace_back("coverage_of_the_rate", fixed(of_the_rate, 3));
  study.figures.emplace_back("coverage_of_the_start", fixed(of_the_start, 3));
  panels.resize(4);
  return {study, {{panels[0], panels[1]}, {panels[2], panels[3]}}};
}

}  // namespace smoothdae::testset
