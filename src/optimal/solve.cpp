#include "smoothdae/optimal/solve.hpp"

#include <utility>

#include "optimal/checks.hpp"
#include "optimal/program_functions.hpp"
#include "optimal/results.hpp"
#include "optimal/rounds.hpp"
#include "optimal/setup.hpp"
#include "problem/memory.hpp"

namespace smoothdae::optimal {

Result solve(const Problem& problem, const Optimizer& optimiser, const Options& options) {
  return problem::unless_memory_runs_out(
      [&] { return solve_in_rounds(problem, optimiser, options); },
      [&] { return lack_of_memory(problem, options); }, options.ranks != nullptr);
}

std::vector<Result> pareto_front(const Problem& problem,
                                 const std::vector<std::vector<double>>& weights,
                                 const Optimizer& optimiser, const Options& options) {
  std::vector<Result> front;
  Problem weighted = problem;
  for (const std::vector<double>& own : weights) {
    weighted.weights = own;
    const bool has_ended = !front.empty() && was_interrupted(front.back());
    front.push_back(has_ended ? Result{front.back().status, "an earlier point has ended the front"}
                              : solve(weighted, optimiser, options));
    if (front.back().ok() || front.back().status == Status::stalled) {
      weighted.guess = front.back().design;
    }
  }
  return front;
}

Discretization::Discretization(Problem problem, const Options& options) {
  Result without_memory = lack_of_memory(problem, options);
  problem::unless_memory_runs_out(
      [&] {
        transcription_ = transcribe(std::move(problem), options, failure_);
        if (transcription_) {
          program_ = program_of(*transcription_);
        }
      },
      [&] {
        transcription_.reset();
        failure_ = std::move(without_memory);
      },
      options.ranks != nullptr);
}

Discretization::Discretization(Discretization&& other) noexcept = default;
Discretization& Discretization::operator=(Discretization&& other) noexcept = default;
Discretization::~Discretization() = default;

bool Discretization::ok() const {
  return transcription_ != nullptr;
}

const Program& Discretization::program() const {
  return program_;
}

Result Discretization::result(const Minimum& minimum) {
  if (!ok()) {
    return failure_;
  }
  const Layout& layout = transcription_->layout();
  return problem::unless_memory_runs_out(
      [&] {
        transcription_->exchange_cancel({});
        PathFindings path;
        return result_of(*transcription_, minimum, path);
      },
      [&] { return lack_of_memory(layout.problem, layout.options); },
      layout.options.ranks != nullptr);
}

}  // namespace smoothdae::optimal
