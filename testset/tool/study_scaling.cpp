// How time and memory grow with the unknowns, from a thousand to a million.
#include <algorithm>
#include <array>
#include <cstddef>

#include "harness/blas.hpp"
#include "harness/heat_run.hpp"
#include "harness/progress.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* scaling_note =
    "The heat equation to t = 0.01 at rtol = atol = 1e-5. error is the largest at any node, "
    "against\n"
    "the closed form. ns_per_step and ns_per_iteration are for one unknown, the latter per "
    "iteration\n"
    "of GMRES. solver_share is the part of the time outside the residual and the preconditioner.\n"
    "vectors is the solver's memory in vectors of the unknowns, a sparse matrix and its factors\n"
    "included.";

struct Size {
  double nominal;  // The power of ten just below the number of unknowns.
  std::size_t cells;
};

// Multigrid can halve each of these down to at most seven cells.
constexpr std::array<Size, 4> sizes = {{{1e3, 32}, {1e4, 112}, {1e5, 320}, {1e6, 1024}}};

constexpr double most_for_sparse = 1e5;  // A factorisation costs the 3/2 power of the unknowns.

struct Case {
  HeatSolver kind;
  Heat2d heat;

  [[nodiscard]] std::string name() const {
    return kind == HeatSolver::krylov ? "krylov" : "sparse";
  }
};

std::vector<Case> cases_of(HeatSolver kind, double most_unknowns) {
  std::vector<Case> cases;
  for (const Size& size : sizes) {
    if (size.nominal <= most_unknowns) {
      cases.push_back({kind, {size.cells}});
    }
  }
  return cases;
}

// Long runs are disturbed less, so the repeats end once they have taken a few seconds.
HeatRun best_run(const Case& one, int repeats) {
  constexpr double enough_seconds = 3;
  HeatRun best = solve_heat(one.heat, one.kind);
  for (int done = 1; done < repeats && done * best.seconds < enough_seconds; ++done) {
    best = std::ranges::min(best, solve_heat(one.heat, one.kind), {}, &HeatRun::seconds);
  }
  return best;
}

Cell time_for_each(double time, std::int64_t number) {
  return number > 0 ? Rounded{time / static_cast<double>(number)} : Cell();
}

std::vector<Cell> row_of(const Case& one, const HeatRun& run) {
  const Statistics& counts = run.statistics;
  const double ns_per_unknown = 1e9 * run.seconds / static_cast<double>(one.heat.unknowns());
  return {one.name(),
          count(one.heat.unknowns()),
          std::string(to_string(run.status)),
          Rounded{run.error},
          counts.steps,
          counts.residuals,
          counts.linear_iterations,
          counts.factorizations,
          Fixed{run.seconds, 3},
          time_for_each(1e3 * run.seconds, counts.steps),
          time_for_each(ns_per_unknown, counts.steps),
          time_for_each(ns_per_unknown, counts.linear_iterations),
          Fixed{1 - run.callback_seconds / run.seconds, 2},
          fixed(run.vectors, 1)};
}

}  // namespace

Report study_scaling(const Request& request) {
  use_one_blas_thread();
  Study study{.name = "scaling",
              .table = {.columns = {"solver", "unknowns", "status", "error", "steps", "residuals",
                                    "iterations", "factorizations", "seconds", "ms_per_step",
                                    "ns_per_step", "ns_per_iteration", "solver_share", "vectors"}},
              .note = scaling_note};
  std::vector<Case> cases = cases_of(HeatSolver::krylov, request.most_unknowns);
  if (const auto reason = why_no_sparse_solver()) {
    study.figures.emplace_back("warning", *reason);
  } else {
    const auto more =
        cases_of(HeatSolver::sparse, std::min(request.most_unknowns, most_for_sparse));
    cases.insert(cases.end(), more.begin(), more.end());
  }
  Progress progress(cases.size());
  for (const Case& one : cases) {
    progress.begin(one.name() + ", " + std::to_string(one.heat.unknowns()) + " unknowns");
    const HeatRun run = best_run(one, request.repeats);
    study.ok = study.ok && run.status == Status::ok;
    study.table.rows.push_back(row_of(one, run));
  }
  return {study};
}

}  // namespace smoothdae::testset
