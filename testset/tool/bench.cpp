// The bench command: our ways in against DASPK and IDA, at equal accuracy.
#include <algorithm>
#include <cstddef>
#include <map>

#include "harness/blas.hpp"
#include "harness/equal_accuracy.hpp"
#include "harness/timing.hpp"
#include "tool/commands.hpp"
#include "tool/over_problems.hpp"
#include "tool/plots.hpp"
#include "tool/race.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* bench_note =
    "Each row compares at the same digits, by lines fitted against log Tol. Where digits show no\n"
    "trend its basis is \"tol\": the same tolerances, and digits that differ by digits_gained. "
    "The\n"
    "figures that end in _any_basis count those rows too. speed_up is DASPK's time over ours, "
    "calls\n"
    "are our residual calls over the peer's, and over_limit is our time over that of our residual\n"
    "calls alone. A stepwise solver makes one call for each step, and so does its peer.";

// One of our methods on one problem.
struct Standing {
  const Series* series = nullptr;
  const Series* daspk_series = nullptr;
  std::optional<Comparison> daspk{};
  std::optional<Comparison> ida{};
  std::optional<double> over_limit{};
};

std::vector<Method> our_methods(const Request& request) {
  std::vector<Method> methods;
  for (const std::string& controller : request.controllers) {
    methods.push_back({controller, Interface::native});
    methods.push_back({controller, Interface::daspk2});
    methods.push_back({controller, Interface::daspk2, Calling::stepwise});
  }
  return methods;
}

std::vector<double> tolerances_for(const TestProblem& problem, const Request& request) {
  std::vector<double> tolerances = request.tolerances;
  constexpr double rounding = 1 - 1e-9;
  while (!request.tightest_given && tolerances.size() > 1 &&
         tolerances.back() < rounding * problem.tightest_timed_tol) {
    tolerances.pop_back();
  }
  return tolerances;
}

Standing standing_of(const Series& series, const std::vector<Series>& all, double residual_time) {
  const auto against = [&](const Series* peer) {
    return peer != nullptr ? compare_work(*series.problem, series.sweep, peer->sweep)
                           : std::nullopt;
  };
  const Series* daspk = find_series(all, series.problem, Method::peer(series.method.calling));
  Standing standing{.series = &series,
                    .daspk_series = daspk,
                    .daspk = against(daspk),
                    .ida = against(find_series(all, series.problem, Method::ida()))};
  // Without the peer, a solver set against itself gives the middle of its own range.
  if (const auto place = standing.daspk ? standing.daspk : against(&series)) {
    standing.over_limit = place->ours.seconds / (place->ours.residuals * residual_time);
  }
  return standing;
}

// Our failures count where the peer shows that a DASPK can finish, and everywhere without a peer.
std::size_t runs_lost(const Standing& standing) {
  const std::vector<Run>& runs = standing.series->sweep.runs;
  std::size_t lost = 0;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const Series* peer = standing.daspk_series;
    if (!runs[i].ok() && (peer == nullptr || peer->sweep.runs[i].ok())) {
      ++lost;
    }
  }
  return lost;
}

Cell word_for(Basis basis) {
  return basis == Basis::equal_accuracy ? "accuracy" : "tol";
}

std::vector<Cell> row_of(const Standing& standing) {
  const auto& [problem, method, sweep] = *standing.series;
  const Series* peer = standing.daspk_series;
  std::vector<Cell> row = {std::string(problem->name), method.name(), count(sweep.runs.size()),
                           count(sweep.finished()),
                           peer != nullptr ? count(peer->sweep.finished()) : Cell()};
  if (const auto& daspk = standing.daspk) {
    row.insert(row.end(), {word_for(daspk->basis), Fixed{daspk->ours.digits, 1},
                           Fixed{daspk->ours.digits - daspk->theirs.digits, 1},
                           Fixed{1e3 * daspk->ours.seconds, 3}, Fixed{daspk->speed_up(), 2},
                           Fixed{daspk->residual_ratio(), 2}});
  } else {
    row.resize(row.size() + 6);
  }
  const auto& ida = standing.ida;
  row.insert(row.end(),
             {ida ? word_for(ida->basis) : Cell(), ida ? Fixed{ida->residual_ratio(), 2} : Cell(),
              fixed(standing.over_limit, 1)});
  return row;
}

Table table_of_standings(const std::vector<Standing>& standings) {
  Table table{.columns = {"problem", "solver", "runs", "finished", "daspk_finished", "basis",
                          "digits", "digits_gained", "ms", "speed_up", "calls_to_daspk",
                          "ida_basis", "calls_to_ida", "over_limit"}};
  for (const Standing& standing : standings) {
    table.rows.push_back(row_of(standing));
  }
  return table;
}

// Over the problems compared at equal accuracy, or over all that could be compared.
void append_ratios(const std::vector<Standing>& standings, bool any_basis, Figures& figures) {
  const std::string suffix = any_basis ? "_any_basis" : "";
  OverProblems speed_ups("speed_up" + suffix, Average::geometric_mean, Worst::smallest);
  OverProblems daspk_calls("calls_to_daspk" + suffix, Average::geometric_mean, Worst::largest);
  OverProblems ida_calls("calls_to_ida" + suffix, Average::geometric_mean, Worst::largest);
  for (const Standing& standing : standings) {
    const std::string_view name = standing.series->problem->name;
    if (standing.daspk && (any_basis || standing.daspk->basis == Basis::equal_accuracy)) {
      speed_ups.add(name, standing.daspk->speed_up());
      daspk_calls.add(name, standing.daspk->residual_ratio());
    }
    if (standing.ida && (any_basis || standing.ida->basis == Basis::equal_accuracy)) {
      ida_calls.add(name, standing.ida->residual_ratio());
    }
  }
  figures.emplace_back("problems_with_daspk" + suffix, speed_ups.problems());
  speed_ups.append_to(figures);
  figures.emplace_back("median_speed_up" + suffix, rounded(median(speed_ups.values())));
  daspk_calls.append_to(figures);
  figures.emplace_back("problems_with_ida" + suffix, ida_calls.problems());
  ida_calls.append_to(figures);
}

Figures figures_of(std::vector<Standing> standings, const Method& method) {
  std::erase_if(standings, [&](const Standing& one) { return one.series->method != method; });
  Figures figures;
  append_ratios(standings, false, figures);
  append_ratios(standings, true, figures);
  OverProblems over_limit("over_limit", Average::geometric_mean, Worst::largest);
  std::size_t lost = 0;
  for (const Standing& standing : standings) {
    over_limit.add(standing.series->problem->name, standing.over_limit);
    lost += runs_lost(standing);
  }
  over_limit.append_to(figures);
  figures.emplace_back("runs_lost", count(lost));
  return figures;
}

struct Measurements {
  std::vector<Series> all{};
  std::map<const TestProblem*, double> residual_times{};
};

Measurements measure(const Request& request, const std::vector<Method>& methods) {
  std::size_t pieces = 0;
  for (const TestProblem* problem : request.problems) {
    pieces += tolerances_for(*problem, request).size();
  }
  Progress progress(pieces * static_cast<std::size_t>(request.repeats));
  Measurements measured;
  for (const TestProblem* problem : request.problems) {
    const std::vector<double> tolerances = tolerances_for(*problem, request);
    const std::vector<Series> some = race(*problem, methods, tolerances, request.repeats, progress);
    measured.all.insert(measured.all.end(), some.begin(), some.end());
    measured.residual_times[problem] = seconds_per_residual(
        *problem, tolerances.front(), request.repeats, step_allowance(*problem));
  }
  return measured;
}

}  // namespace

Report bench_problems(const Request& request) {
  const std::vector<Method> ours = our_methods(request);
  std::vector<Method> methods = {Method::peer(), Method::peer(Calling::stepwise), Method::ida()};
  const std::string missing = remove_missing(methods);
  methods.insert(methods.begin(), ours.begin(), ours.end());
  use_one_blas_thread();
  const auto [all, residual_times] = measure(request, methods);

  std::vector<Standing> standings;
  for (const Series& series : all) {
    if (std::ranges::find(ours, series.method) != ours.end()) {
      standings.push_back(standing_of(series, all, residual_times.at(series.problem)));
    }
  }
  Study study{.ok = std::ranges::none_of(standings, runs_lost),
              .table = table_of_standings(standings),
              .figures = {{"blas", blas_in_use()}, {"repeats", std::int64_t{request.repeats}}},
              .note = bench_note};
  for (const Method& method : ours) {
    study.by_solver.push_back({method.name(), figures_of(standings, method)});
  }
  if (!missing.empty()) {
    study.figures.emplace_back("warning", missing);
  }
  return {study, plot_work(all)};
}

}  // namespace smoothdae::testset
