#include "smoothdae/gradient.hpp"

#include <cmath>
#include <utility>

#include "api/gradient/backward_sweep.hpp"
#include "api/gradient/objectives.hpp"
#include "api/memory.hpp"
#include "solver/causes.hpp"

namespace smoothdae {
namespace {

// Of the forward run, or of its storage.
void explain_failure(const Solver& solver, const adjoint::Segments& segments,
                     GradientResult& result) {
  result.message = segments.failure().empty() ? solver.message() : segments.failure();
  result.diagnosis = solver.diagnosis();
}

GradientResult find_gradient(const Problem& problem, double t_end,
                             const std::vector<Objective>& objectives, const Options& options,
                             const AdjointOptions& adjoint) {
  if (api::Complaint complaint =
          api::check_gradient_input(problem, t_end, objectives, options, adjoint)) {
    return {.status = Status::invalid_input, .message = std::move(*complaint)};
  }
  api::ForwardSweep forward(problem, t_end, objectives, options);
  const Solver& solver = forward.solver();
  adjoint::Segments segments(problem.y0.size(), adjoint.memory, adjoint.directory);
  GradientResult result{.status = solver.status()};
  result.status = result.status == Status::ok ? segments.record(forward) : result.status;
  result.last = {solver.state().t, solver.state().y, solver.state().yp};
  const Status ending = solver.status();
  if (result.status == Status::ok) {
    api::BackwardSweep backward(problem, api::with_misfits_as_observations(objectives), options,
                                adjoint, forward, segments, result.statistics);
    result.status = backward.run();
    result.statistics.backward = backward.statistics();
    if (result.status == Status::ok) {
      result.status = ending;
      result.gradients = backward.gradients();
    } else if (!backward.activity().empty()) {
      result.message = "on the way back, at t = " + api::text(backward.time()) + ", " +
                       backward.activity() + ": " + std::string(solver::cause_of(result.status));
    }
  }
  if (!result.ok() && result.message.empty()) {
    explain_failure(solver, segments, result);
  }
  result.statistics.forward = forward.statistics();
  result.statistics.checkpoints = segments.checkpoints();
  result.statistics.memory = segments.most_bytes();
  result.statistics.spilled = segments.bytes_spilled();
  return result;
}

}  // namespace

double Gradient::along(const Direction& direction) const {
  const auto product = [](const std::vector<Entry>& rates, const std::vector<double>& gradient) {
    double sum = 0;
    for (const auto& [index, rate] : rates) {
      sum += rate * gradient.at(index);
    }
    return sum;
  };
  return product(direction.parameters, parameters) + product(direction.y0, y0) +
         product(direction.yp0, yp0) + direction.t0 * t0;
}

std::string GradientResult::report() const {
  using std::to_string;
  return api::headline(status, message, last.t) + "\n" + to_string(statistics.forward.steps) +
         " steps forward, " + to_string(statistics.backward.steps) + " backward; " +
         to_string(statistics.checkpoints) + " checkpoints";
}

GradientResult gradient(const Problem& problem, double t_end,
                        const std::vector<Objective>& objectives, const Options& options,
                        const AdjointOptions& adjoint) {
  GradientResult result = api::unless_memory_runs_out(
      [&] { return find_gradient(problem, t_end, objectives, options, adjoint); },
      [] { return GradientResult{.status = Status::out_of_memory}; });
  if (result.status == Status::out_of_memory) {
    result.message =
        api::no_memory_for("the forward and the backward run", 2 * api::bytes_for(problem)) +
        " beside the stored solution, for which adjoint.memory allows " +
        api::text(std::ceil(static_cast<double>(adjoint.memory) / 1e6)) + " MB";
  }
  return result;
}

}  // namespace smoothdae
