// Band and slope through both interfaces, and what a relinked program gains against the peer.
#include <algorithm>
#include <cstddef>

#include "harness/peer.hpp"
#include "tool/commands.hpp"
#include "tool/over_problems.hpp"
#include "tool/plots.hpp"

namespace smoothdae::testset {
namespace {

// Only through DDASPK does a tolerance mean what it means to the peer.
Gains gains_of(const Series& series, const std::vector<Series>& all) {
  if (series.method.way_in != Interface::daspk2) {
    return {};
  }
  const auto peer = std::ranges::find_if(all, [&](const Series& other) {
    return other.problem == series.problem && other.method == Method::peer();
  });
  return compare_sweeps(series.sweep, peer->sweep);
}

// The gains go before the last column, which holds words.
Table table_with_gains(const std::vector<Series>& all) {
  Table table = table_of_fits(all);
  table.columns.insert(table.columns.end() - 1, {"digits_gained", "step_ratio", "residual_ratio"});
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Gains gains = gains_of(all[i], all);
    std::vector<Cell>& row = table.rows[i];
    row.insert(row.end() - 1, {fixed(gains.digits, 2), fixed(gains.step_ratio, 2),
                               fixed(gains.residual_ratio, 2)});
  }
  return table;
}

Figures figures_with_gains(const std::vector<Series>& all, const Method& method) {
  OverProblems digits("digits_gained", Average::median, Worst::smallest);
  OverProblems steps("step_ratio", Average::geometric_mean, Worst::largest);
  OverProblems residuals("residual_ratio", Average::geometric_mean, Worst::largest);
  for (const Series& series : all) {
    if (series.method == method) {
      const Gains gains = gains_of(series, all);
      digits.add(series.problem->name, gains.digits);
      steps.add(series.problem->name, gains.step_ratio);
      residuals.add(series.problem->name, gains.residual_ratio);
    }
  }
  Figures figures = figures_of_fits(all, method);
  digits.append_to(figures);
  steps.append_to(figures);
  residuals.append_to(figures);
  return figures;
}

}  // namespace

Report study_smoothness(const Request& request) {
  std::vector<Method> methods = through_both_interfaces(request.controllers);
  methods.insert(methods.begin(), Method::peer());
  std::vector<Series> all = solve_all(request.problems, methods, request.tolerances);
  measure_paths(all);
  Study study{.name = "smoothness",
              .ok = all_finished(all),
              .table = table_with_gains(all),
              .note = note_on_fits() +
                      "\nDigits gained and the ratios set our DDASPK against the original, daspk,\n"
                      "at the same Tol, where both finished. That is not at equal accuracy."};
  for (const Method& method : methods) {
    study.by_solver.push_back({method.name(), figures_with_gains(all, method)});
  }
  if (const auto reason = why_no_peer()) {
    study.figures.emplace_back("warning", *reason);
  }
  return {study, plot_sweeps(all)};
}

}  // namespace smoothdae::testset
