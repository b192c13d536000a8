#include "tool/methods.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "harness/digits.hpp"
#include "harness/ida.hpp"
#include "harness/path.hpp"
#include "harness/peer.hpp"
#include "harness/progress.hpp"
#include "harness/timing.hpp"
#include "tool/table.hpp"

namespace smoothdae::testset {
namespace {

Sweep sweep_of(const TestProblem& problem, const Method& method,
               const std::vector<double>& tolerances, Progress& progress) {
  // Asking loads the peer, so the time for that does not count as a run's.
  const bool available = !method.why_missing();
  const std::string label = std::string(problem.name) + ", " + method.name() + ", Tol ";
  std::vector<Run> runs;
  for (const double tol : tolerances) {
    progress.begin(label + text_of(Rounded{tol}));
    if (available) {
      runs.push_back(method.run(problem, tol));
    }
  }
  return fit_sweep(std::move(runs), problem.reference_digits);
}

std::optional<Trend> path_trend_of(const Series& series, const ReferencePath& reference) {
  const TestProblem& problem = *series.problem;
  const std::vector<double> times = path_times(problem);
  std::vector<Point> points;
  for (const Run& run : series.sweep.runs) {
    if (!run.ok() || !reference.can_judge(run.tol)) {
      continue;
    }
    const Solution solution = series.method.solve(problem, run.tol, default_max_steps, times);
    if (solution.ok()) {
      points.push_back(
          {-std::log10(run.tol), path_digits(problem, run.tol, solution.path, reference.path)});
    }
  }
  return fit_trend(points);
}

}  // namespace

std::string Method::name() const {
  if (way_in == Interface::sparse) {
    return controller + "_sparse";
  }
  const std::string whole = way_in == Interface::daspk2 ? controller + "_daspk2" : controller;
  return calling == Calling::stepwise ? whole + "_stepwise" : whole;
}

std::optional<std::string> Method::why_missing() const {
  if (way_in == Interface::peer) {
    return why_no_peer();
  }
  if (way_in == Interface::sparse) {
    return why_no_sparse_solver();
  }
  return way_in == Interface::ida ? why_no_ida() : std::nullopt;
}

Solution Method::solve(const TestProblem& problem, double tol, std::int64_t max_steps,
                       const std::vector<double>& outputs) const {
  const Driving driving{calling, max_steps, outputs};
  switch (way_in) {
    case Interface::peer:
      return solve_through_peer(problem, tol, driving);
    case Interface::ida:
      return solve_through_ida(problem, tol, driving);
    case Interface::daspk2:
      return solve_through_daspk2(problem, tol, controller, driving);
    default:
      return solve_natively(
          problem, tol, Controller::named(controller).value(),
          {.max_steps = max_steps, .sparse = way_in == Interface::sparse, .outputs = outputs});
  }
}

Run Method::run(const TestProblem& problem, double tol) const {
  const Stopwatch watch;
  Solution solution = solve(problem, tol);
  return judge(problem, tol, std::move(solution), watch.seconds());
}

Run judge(const TestProblem& problem, double tol, Solution solution, double seconds) {
  if (!passes_its_checks(problem)) {
    return {.tol = tol, .solution = {"wrong_equations"}};
  }
  const double digits = solution.ok() ? mescd(problem, tol, solution.y) : 0;
  return {.tol = tol, .solution = std::move(solution), .mescd = digits, .seconds = seconds};
}

std::string remove_missing(std::vector<Method>& methods) {
  std::string reasons;
  std::erase_if(methods, [&](const Method& method) {
    const std::optional<std::string> reason = method.why_missing();
    if (reason && reasons.find(*reason) == std::string::npos) {
      reasons += reasons.empty() ? *reason : "; also, " + *reason;
    }
    return reason.has_value();
  });
  return reasons;
}

bool passes_its_checks(const TestProblem& problem) {
  return problem.check_error() <= check_tolerance;
}

std::vector<Method> through_both_interfaces(const std::vector<std::string>& controllers) {
  std::vector<Method> methods;
  for (const std::string& controller : controllers) {
    methods.push_back({controller, Interface::native});
    methods.push_back({controller, Interface::daspk2});
  }
  return methods;
}

std::vector<Series> solve_all(const std::vector<const TestProblem*>& problems,
                              const std::vector<Method>& methods,
                              const TolerancesOf& tolerances_of) {
  std::size_t runs = 0;
  for (const TestProblem* problem : problems) {
    runs += methods.size() * tolerances_of(*problem).size();
  }
  Progress progress(runs);
  std::vector<Series> all;
  for (const TestProblem* problem : problems) {
    const std::vector<double> tolerances = tolerances_of(*problem);
    for (const Method& method : methods) {
      all.push_back({problem, method, sweep_of(*problem, method, tolerances, progress)});
    }
  }
  return all;
}

std::vector<Series> solve_all(const std::vector<const TestProblem*>& problems,
                              const std::vector<Method>& methods,
                              const std::vector<double>& tolerances) {
  return solve_all(problems, methods, [&](const TestProblem& /*problem*/) { return tolerances; });
}

void measure_paths(std::vector<Series>& all) {
  std::map<const TestProblem*, std::optional<ReferencePath>> references;
  Progress progress(all.size());
  for (Series& series : all) {
    progress.begin(std::string(series.problem->name) + ", " + series.method.name() + ", paths");
    if (series.sweep.finished() < 3) {
      continue;
    }
    const auto [place, is_new] = references.try_emplace(series.problem);
    std::optional<ReferencePath>& reference = place->second;
    if (is_new) {
      const std::vector<Run>& runs = series.sweep.runs;
      reference = reference_path(*series.problem, runs.front().tol, runs.back().tol);
    }
    if (reference) {
      series.sweep.path_trend = path_trend_of(series, *reference);
    }
  }
}

const Series* find_series(const std::vector<Series>& all, const TestProblem* problem,
                          const Method& method) {
  const auto found = std::ranges::find_if(all, [&](const Series& series) {
    return series.problem == problem && series.method == method;
  });
  return found == all.end() ? nullptr : &*found;
}

bool all_finished(const std::vector<Series>& all) {
  return std::ranges::all_of(all, [](const Series& series) {
    return series.sweep.finished() == series.sweep.runs.size();
  });
}

}  // namespace smoothdae::testset
