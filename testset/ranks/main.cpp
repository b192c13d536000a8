// smoothdae-ranks: the benchmarks that need several processes. It runs under mpiexec.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <chrono>
#include <iostream>
#include <map>
#include <optional>
#include <string>
#include <thread>

#include "harness/blas.hpp"
#include "harness/digits.hpp"
#include "harness/heat_run.hpp"
#include "harness/timing.hpp"
#include "problems/sensitivity_problem.hpp"
#include "ranks/counting.hpp"
#include "ranks/heat_slab.hpp"
#include "tool/table.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* note =
    "heat2d runs to t = 0.01 at rtol = atol = 1e-5, with hypre's algebraic multigrid through "
    "PETSc.\n"
    "Under ksp PETSc solves each system; under gmres it preconditions the solver's own GMRES.\n"
    "iterations are the linear ones of a step, and reductions the solver's own in a step. error "
    "is\n"
    "against the closed form, or for pollu between the two runs. seconds is the wall clock of the\n"
    "best run, set-up included, and speed_up is against rank 0 alone while the others sleep.\n"
    "ceiling is what the machine gains when each rank solves the whole problem at the same time.";

struct Settings {
  double most_unknowns = 1e6;
  int repeats = 3;
};

struct Measured {
  Status status = Status::ok;
  std::int64_t steps = 0;
  double error = 0;
  double seconds = HUGE_VAL;
  std::optional<double> iterations{};
  std::optional<double> reductions{};
};

int rank_in(MPI_Comm communicator) {
  int rank = 0;
  MPI_Comm_rank(communicator, &rank);
  return rank;
}

// MPI_Barrier would spin, and take memory bandwidth or a processor from the rank that works.
void sleep_until_all_are_here() {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  MPI_Barrier(MPI_COMM_WORLD);
}

struct Comparison {
  Measured alone{};     // On rank 0.
  Measured together{};  // On all ranks.
  Measured at_once{};   // On each rank by itself, all at the same time.
};

// The best of each kind, which take turns. Long runs are disturbed less, and are not repeated.
template <class Run>
Comparison compare(int repeats, Run run) {
  constexpr double long_run = 10;
  Comparison best;
  const auto keep = [](Measured& so_far, const Measured& next) {
    so_far = std::ranges::min(next, so_far, {}, &Measured::seconds);
  };
  double longest = 0;
  for (int done = 0; done < repeats && longest < long_run; ++done) {
    if (rank_in(MPI_COMM_WORLD) == 0) {
      keep(best.alone, run(MPI_COMM_SELF));
    }
    sleep_until_all_are_here();
    keep(best.together, run(MPI_COMM_WORLD));
    keep(best.at_once, run(MPI_COMM_SELF));
    MPI_Allreduce(&best.at_once.seconds, &longest, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  }
  return best;
}

// PETSC_OPTIONS in the environment come first.
void prefer(const std::string& option, const char* value) {
  PetscBool is_set = PETSC_FALSE;
  PetscOptionsHasName(nullptr, nullptr, option.c_str(), &is_set);
  if (is_set == PETSC_FALSE) {
    PetscOptionsSetValue(nullptr, option.c_str(), value);
  }
}

Measured solve_heat(const Heat2d& heat, const std::string& way, MPI_Comm communicator) {
  const bool own_gmres = way == "gmres";
  prefer("-" + way + "_pc_type", "hypre");
  prefer("-" + way + "_pc_hypre_boomeramg_coarsen_type", "HMIS");
  prefer("-" + way + "_pc_hypre_boomeramg_no_CF", "true");
  prefer("-" + way + "_ksp_type", own_gmres ? "preonly" : "gmres");
  HeatSlab slab(heat, communicator, way + "_");
  Problem problem = slab.statement();
  problem.krylov->dimension = own_gmres ? Krylov().dimension : 0;
  const auto ranks = std::make_shared<CountingRanks>(problem.ranks);
  problem.ranks = ranks;

  MPI_Barrier(communicator);
  const Stopwatch watch;
  Solver solver(std::move(problem), {.rtol = heat_tolerance, .atol = heat_tolerance});
  ranks->take_count();
  const Status status = solver.advance_to(heat_end_time);
  const double seconds = watch.seconds();

  const auto steps = static_cast<double>(solver.statistics().steps);
  const double reductions = static_cast<double>(ranks->take_count()) / steps;
  PetscInt of_petsc = 0;
  KSPGetTotalIterations(slab.petsc().ksp(), &of_petsc);
  const auto iterations =
      static_cast<double>(own_gmres ? solver.statistics().linear_iterations : of_petsc);
  double error = largest_difference(solver.state().y, slab.own(heat.exact(solver.state().t)));
  ranks->maximum({&error, 1});
  return {status, solver.statistics().steps, error, seconds, iterations / steps, reductions};
}

// In each direction's scale.
double largest_gap(const State& a, const State& b, const Problem& problem) {
  double gap = largest_difference(a.y, b.y);
  for (std::size_t k = 0; k < a.sensitivities.size(); ++k) {
    const double scale = problem.sensitivities[k].scale.value_or(1);
    gap = std::max(gap, scale * largest_difference(a.sensitivities[k].y, b.sensitivities[k].y));
  }
  return gap;
}

Measured solve_pollu(const std::string& way, MPI_Comm communicator) {
  constexpr int batch = 50;  // One solve takes milliseconds.
  const SensitivityProblem pollu = pollu_with_rates();
  Problem problem = pollu.statement;
  problem.derivative = way == "differences" ? Derivative() : pollu.automatic.residual;
  problem.sensitivities.resize(way == "state_only" ? 0 : problem.sensitivities.size());
  const Options options{.rtol = pollu.tol, .atol = pollu.tol};
  const Result whole = solve(problem, pollu.times, options);
  const Ranks ranks = mpi_ranks(communicator);
  Result result;
  const Stopwatch watch;
  for (int done = 0; done < batch; ++done) {
    result = ranks->size() == 1 ? solve(problem, pollu.times, options)
                                : solve(problem, pollu.times, options, ranks);
  }
  const double seconds = watch.seconds() / batch;
  const double gap = result.ok() ? largest_gap(result.last, whole.last, problem) : HUGE_VAL;
  return {result.status, result.statistics.steps, gap, seconds};
}

void add_rows(Study& study, const std::string& name, const std::string& way, std::size_t size,
              const Comparison& runs) {
  int ranks = 1;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const auto add = [&](const Measured& run, int used, const Cell& ceiling) {
    study.ok = study.ok && run.status == Status::ok;
    study.table.rows.push_back(
        {name, way, count(size), std::int64_t{used}, std::string(to_string(run.status)),
         Rounded{run.error}, run.steps, fixed(run.iterations, 2), fixed(run.reductions, 2),
         Rounded{run.seconds}, Fixed{runs.alone.seconds / run.seconds, 2}, ceiling});
  };
  add(runs.alone, 1, {});
  add(runs.together, ranks, Fixed{ranks * runs.alone.seconds / runs.at_once.seconds, 2});
}

Study study_ranks(const Settings& settings) {
  Study study{
      .name = "ranks",
      .table = {.columns = {"problem", "way", "unknowns", "ranks", "status", "error", "steps",
                            "iterations", "reductions", "seconds", "speed_up", "ceiling"}},
      .note = note};
  for (const char* way : {"state_only", "automatic", "differences"}) {
    const auto run = [=](MPI_Comm on) { return solve_pollu(way, on); };
    add_rows(study, "pollu", way, pollu_with_rates().statement.y0.size(),
             compare(3 * settings.repeats, run));
  }
  for (const char* way : {"ksp", "gmres"}) {
    for (const Heat2d heat : {Heat2d{99}, Heat2d{315}, Heat2d{999}}) {
      if (static_cast<double>(heat.unknowns()) <= settings.most_unknowns) {
        const auto run = [&](MPI_Comm on) { return solve_heat(heat, way, on); };
        add_rows(study, "heat2d", way, heat.unknowns(), compare(settings.repeats, run));
      }
    }
  }
  return study;
}

int run(int argc, char** argv) {
  Settings settings;
  Format format = Format::table;
  const std::map<std::string, Format> formats = {
      {"table", Format::table}, {"csv", Format::csv}, {"json", Format::json}};
  CLI::App app("Sensitivities and a large state on all ranks, against one rank");
  app.add_option("--unknowns", settings.most_unknowns, "The most for heat2d")
      ->check(CLI::PositiveNumber);
  app.add_option("--repeats", settings.repeats, "Of each run")->check(CLI::PositiveNumber);
  app.add_option("--format", format, "table, csv or json")
      ->transform(CLI::CheckedTransformer(formats));
  const bool speaks = rank_in(MPI_COMM_WORLD) == 0;
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return (speaks ? app.exit(error) : error.get_exit_code()) == 0 ? 0 : 2;
  }
  use_one_blas_thread();
  const Study study = study_ranks(settings);
  if (speaks) {
    write(study, format, std::cout);
  }
  return study.ok ? 0 : 1;
}

}  // namespace
}  // namespace smoothdae::testset

int main(int argc, char** argv) {
  PetscInitializeNoArguments();
  int status = 1;
  try {
    status = smoothdae::testset::run(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << "smoothdae-ranks: " << error.what() << '\n';
    MPI_Abort(MPI_COMM_WORLD, status);
  }
  PetscFinalize();
  return status;
}
