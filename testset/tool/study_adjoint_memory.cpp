// What a gradient really holds in memory, against its budget, as the run grows longer.
#include <algorithm>
#include <cstddef>

#include "harness/blas.hpp"
#include "harness/gradients.hpp"
#include "harness/heat_run.hpp"
#include "tool/arguments.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

constexpr const char* adjoint_memory_note =
    "The gradient of Q on heat2d, in steps of at most 0.001. heap is the most that the C library\n"
    "had handed out at any call of the residual or its pullback, less that before the run.\n"
    "solvers is the heap of a run that is too short to store much, and no budget covers it.\n"
    "growth is the heap beyond that, and counted is what the library reports. All are in MiB.";

constexpr std::size_t mebibyte = std::size_t{1} << 20U;

struct HeapUse {
  GradientResult result;
  double heap = 0;
};

HeapUse measure(const SensitivityProblem& heat, double end, std::size_t budget) {
  double most = 0;
  const auto watched = [&most]<class Last>(const Callback<Last>& callback) -> Callback<Last> {
    return [&most, callback](double t, ConstVector y, ConstVector yp, ConstVector p, Last last) {
      most = std::max(most, bytes_on_the_heap());
      return callback(t, y, yp, p, last);
    };
  };
  Problem problem = statement_for(Source::by_hand, LinearMethod::band, heat);
  problem.residual = watched(problem.residual);
  problem.pullback = watched(problem.pullback);
  Options options = options_for(heat, heat.tol);
  options.max_step = 1e-3;
  const double before = bytes_on_the_heap();
  GradientResult result =
      gradient(problem, end, {{.integrand = problem.quadratures}}, options, {.memory = budget});
  return {std::move(result), most - before};
}

Cell in_mebibytes(auto bytes) {
  return Fixed{static_cast<double>(bytes) / mebibyte, 2};
}

}  // namespace

Report study_adjoint_memory(const Request& /*request*/) {
  if (bytes_on_the_heap() == 0) {
    throw UsageError("this C library does not tell the size of the heap");
  }
  use_one_blas_thread();
  constexpr std::size_t tight = 4 * mebibyte;
  const std::size_t ample = AdjointOptions().memory;
  const SensitivityProblem heat = heat2d().until(0);
  const HeapUse least = measure(heat, 1e-6, tight);
  Study study{.name = "adjoint-memory",
              .ok = least.result.ok(),
              .table = {{"run", "end", "budget", "status", "forward_steps", "checkpoints",
                         "spilled", "counted", "heap", "growth"}},
              .figures = {{"budget", in_mebibytes(tight)}, {"solvers", in_mebibytes(least.heap)}},
              .note = adjoint_memory_note};
  const auto add = [&](const std::string& name, double end, std::size_t budget) {
    const auto [result, heap] = measure(heat, end, budget);
    const AdjointStatistics& work = result.statistics;
    study.ok = study.ok && result.ok();
    study.table.rows.push_back(
        {name, end, in_mebibytes(budget), std::string(to_string(result.status)), work.forward.steps,
         work.checkpoints, in_mebibytes(work.spilled), in_mebibytes(work.memory),
         in_mebibytes(heap), in_mebibytes(heap - least.heap)});
    study.figures.emplace_back("growth_" + name, in_mebibytes(heap - least.heap));
  };
  add("short", 0.3, tight);
  add("long", 3, tight);
  add("long_ample", 3, ample);
  return {study};
}

}  // namespace smoothdae::testset
