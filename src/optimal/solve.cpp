#include "smoothdae/optimal/solve.hpp"

#include <utility>

#include "optimal/assembly.hpp"
#include "optimal/checks.hpp"
#include "optimal/quality.hpp"
#include "optimal/reading_off.hpp"
#include "optimal/sqp.hpp"

namespace smoothdae::optimal {
namespace {

// Null after a failure, which it then describes.
std::unique_ptr<Transcription> start(Problem problem, Options options, Result& failure) {
  smoothdae::Problem& model = problem.model;
  model.sensitivities.clear();
  model.quadratures = model.derived = {};
  if (model.yp0.empty()) {
    model.yp0.resize(model.y0.size());
  }
  if (api::Complaint complaint = check(problem, options)) {
    failure = {.outcome = Outcome::invalid_input, .message = std::move(*complaint)};
    return nullptr;
  }
  auto transcription = std::make_unique<Transcription>(std::move(problem), std::move(options));
  if (transcription->start() != Evaluation::ok) {
    failure = failure_at_the_guess(*transcription);
    return nullptr;
  }
  return transcription;
}

// Where nothing is free, the guess is all there is.
Minimum take_the_guess(const Transcription& transcription, const Observer& observer) {
  const Transcription::Point& at = transcription.point();
  const Quality quality{at.objective,
                        largest_violation(at.constraints, transcription.conditions().constraints)};
  observer(quality);
  const bool is_feasible = transcription.layout().options.termination.is_met_by(quality);
  return {.outcome = is_feasible ? Outcome::converged : Outcome::infeasible};
}

Minimum minimise(Transcription& transcription, const Optimiser& optimiser,
                 const Observer& observer) {
  const Options& options = transcription.layout().options;
  if (transcription.guess().empty()) {
    return take_the_guess(transcription, observer);
  }
  if (options.shooting == Shooting::modified) {
    return minimise_by_sqp(transcription, optimiser, observer);
  }
  return optimiser.minimise(program_of(transcription), options.termination, observer);
}

}  // namespace

Result solve(const Problem& problem, const Optimiser& optimiser, const Options& options) {
  Result result;
  const std::unique_ptr<Transcription> transcription = start(problem, options, result);
  if (!transcription) {
    return result;
  }
  std::vector<Iteration> history;
  const auto observe = [&](const Quality& point) {
    history.push_back({static_cast<int>(history.size()),
                       point.objective * transcription->objective_scale(), point.violation,
                       point.optimality(), transcription->work().shots});
    if (options.progress) {
      options.progress(history.back());
    }
  };
  result = result_of(*transcription, minimise(*transcription, optimiser, observe));
  result.history = std::move(history);
  return result;
}

std::vector<Result> pareto_front(const Problem& problem,
                                 const std::vector<std::vector<double>>& weights,
                                 const Optimiser& optimiser, const Options& options) {
  std::vector<Result> front;
  Problem weighted = problem;
  for (const std::vector<double>& own : weights) {
    weighted.weights = own;
    const bool was_stopped = !front.empty() && front.back().outcome == Outcome::stopped;
    front.push_back(was_stopped ? Result{Outcome::stopped, "an earlier point was stopped"}
                                : solve(weighted, optimiser, options));
    if (front.back().ok() || front.back().outcome == Outcome::stalled) {
      weighted.guess = front.back().design;
    }
  }
  return front;
}

Discretisation::Discretisation(Problem problem, Options options) {
  transcription_ = start(std::move(problem), std::move(options), failure_);
  if (transcription_) {
    program_ = program_of(*transcription_);
  }
}

Discretisation::Discretisation(Discretisation&& other) noexcept = default;
Discretisation& Discretisation::operator=(Discretisation&& other) noexcept = default;
Discretisation::~Discretisation() = default;

bool Discretisation::ok() const {
  return transcription_ != nullptr;
}

const Program& Discretisation::program() const {
  return program_;
}

Result Discretisation::result(const Minimum& minimum) {
  return ok() ? result_of(*transcription_, minimum) : failure_;
}

}  // namespace smoothdae::optimal
