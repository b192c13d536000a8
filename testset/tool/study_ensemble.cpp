// What threads gain on many solves of one problem, and whether they change the results.
#include <algorithm>
#include <cstddef>
#include <limits>
#include <thread>

#include "harness/blas.hpp"
#include "harness/progress.hpp"
#include "harness/timing.hpp"
#include "smoothdae/ensemble.hpp"
#include "tool/commands.hpp"
#include "tool/over_problems.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* ensemble_note =
    "Each problem is solved as far as its first restart point, for values of its parameter up to\n"
    "5 % above the published one. Times are by the wall clock, and speed_up is that of one thread\n"
    "over that of all. identical says whether the states and counts of both are those of a loop\n"
    "over solve(), bit for bit.";

constexpr std::size_t members = 100;
constexpr double spacing = 5e-4;  // Of the parameter, relative to its published value.

class Ensemble {
 public:
  Ensemble(const TestProblem& problem, double tol)
      : statement_(statement_of(problem)), end_(problem.times[1]) {
    statement_.parameters = {problem.parameter.value};
    statement_.residual = [&problem](double t, ConstVector y, ConstVector yp, ConstVector p,
                                     Vector r) { return problem.residual_with(p[0], t, y, yp, r); };
    const auto [rtol, atol] = problem.tolerances(tol);
    options_ = {.rtol = rtol, .atol = atol, .stop_time = end_};
    for (std::size_t i = 0; i < members; ++i) {
      const double p = problem.parameter.value * (1 + spacing * static_cast<double>(i));
      members_.push_back({.parameters = {p}, .yp0 = problem.with_parameter(p).yp0});
    }
  }

  [[nodiscard]] std::vector<Result> solve_on(std::size_t threads) const {
    return solve_ensemble(statement_, members_, {end_}, options_, threads);
  }

  [[nodiscard]] std::vector<Result> solve_one_by_one() const {
    std::vector<Result> results;
    Problem problem = statement_;
    for (const Member& member : members_) {
      problem.parameters = member.parameters;
      problem.yp0 = member.yp0;
      results.push_back(solve(problem, {end_}, options_));
    }
    return results;
  }

 private:
  Problem statement_;
  double end_;
  Options options_;
  std::vector<Member> members_;
};

bool same_result(const Result& a, const Result& b) {
  return a.status == b.status && a.last == b.last && a.outputs == b.outputs &&
         a.statistics == b.statistics;
}

struct EnsembleTimes {
  std::size_t finished = 0;
  bool identical = true;
  double serial_seconds = std::numeric_limits<double>::infinity();
  double threaded_seconds = std::numeric_limits<double>::infinity();
};

EnsembleTimes measure(const Ensemble& ensemble, const Request& request) {
  const std::vector<Result> expected = ensemble.solve_one_by_one();
  EnsembleTimes measured{static_cast<std::size_t>(std::ranges::count_if(expected, &Result::ok))};
  const auto time_on = [&](std::size_t threads, double& best) {
    const Stopwatch watch;
    const std::vector<Result> results = ensemble.solve_on(threads);
    best = std::min(best, watch.seconds());
    measured.identical = measured.identical && std::ranges::equal(results, expected, same_result);
  };
  for (int repeat = 0; repeat < request.repeats; ++repeat) {
    time_on(1, measured.serial_seconds);
    time_on(request.threads, measured.threaded_seconds);
  }
  return measured;
}

}  // namespace

Report study_ensemble(const Request& request) {
  use_one_blas_thread();
  Study study{.name = "ensemble",
              .table = {.columns = {"problem", "members", "finished", "identical", "serial_seconds",
                                    "threaded_seconds", "speed_up"}},
              .figures = {{"threads", count(request.threads)},
                          {"processors", count(std::thread::hardware_concurrency())},
                          {"blas", blas_in_use()}},
              .note = ensemble_note};
  OverProblems speed_ups("speed_up", Average::geometric_mean, Worst::smallest);
  Progress progress(request.problems.size());
  for (const TestProblem* problem : request.problems) {
    progress.begin(std::string(problem->name));
    const auto [finished, identical, serial, threaded] =
        measure(Ensemble(*problem, request.tol), request);
    study.ok = study.ok && identical && finished == members;
    speed_ups.add(problem->name, serial / threaded);
    study.table.rows.push_back({std::string(problem->name), count(members), count(finished),
                                identical ? "yes" : "no", Fixed{serial, 3}, Fixed{threaded, 3},
                                Fixed{serial / threaded, 2}});
  }
  speed_ups.append_to(study.figures);
  if (!study.ok && blas_is_serial_openblas()) {
    study.figures.emplace_back("warning",
                               "a serial OpenBLAS may not be called from two threads at once; use "
                               "one built with threads, or the reference LAPACK");
  }
  return {study};
}

}  // namespace smoothdae::testset
