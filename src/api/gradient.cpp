#include "smoothdae/gradient.hpp"

#include <cmath>
#include <optional>
#include <utility>

#include "adjoint/gradient/backward_sweep.hpp"
#include "adjoint/gradient/forward_sweep.hpp"
#include "api/checked_simulation.hpp"
#include "api/objectives.hpp"
#include "base/status_text.hpp"
#include "problem/memory.hpp"

namespace smoothdae {
namespace {

// Returns nothing if the jumps of an event have to be separated, and were not.
std::optional<GradientResult> sweep_both_ways(const Problem& problem, double t_end,
                                              const std::vector<Objective>& objectives,
                                              const Options& options, const AdjointOptions& adjoint,
                                              bool separates_jumps) {
  Problem forward_problem = problem;
  Options forward_options = options;
  adjoint::prepare_the_forward_run(forward_problem, forward_options, t_end, objectives);
  api::CheckedSimulation simulation(std::move(forward_problem), std::move(forward_options));
  adjoint::ForwardSweep forward(simulation, t_end, separates_jumps);
  adjoint::Segments segments(forward, problem.y0.size(), adjoint.memory, adjoint.directory);
  GradientResult result{.status = simulation.prepare()};
  result.status = result.status == Status::ok ? segments.record() : result.status;
  const State& last = simulation.engine.state;
  result.last = {last.t, last.y, last.yp};
  const Status ending = simulation.report().status;
  if (result.status == Status::ok) {
    const Options backward_options = adjoint::options_for_the_way_back(options, simulation.engine);
    adjoint::BackwardSweep backward(problem, api::with_misfits_as_observations(objectives),
                                    backward_options, adjoint, simulation, segments,
                                    result.statistics);
    result.status = backward.run();
    if (backward.has_jumps_to_separate()) {
      return std::nullopt;
    }
    result.statistics.backward = backward.statistics();
    if (result.status == Status::ok) {
      result.status = ending;
      result.gradients = backward.gradients();
    } else if (!segments.has_failed()) {
      result.message = "on the way back, at t = " + base::text(backward.time()) + ", " +
                       backward.activity() + ": " + std::string(cause_of(result.status));
    }
  }
  if (!result.ok() && result.message.empty()) {
    result.message = segments.failure().empty() ? simulation.report().message : segments.failure();
    result.diagnosis = simulation.report().diagnosis;
  }
  result.statistics.forward = forward.statistics();
  result.statistics.checkpoints = segments.checkpoints();
  result.statistics.memory = segments.most_bytes();
  result.statistics.spilled = segments.bytes_spilled();
  return result;
}

GradientResult find_gradient(const Problem& problem, double t_end,
                             const std::vector<Objective>& objectives, const Options& options,
                             const AdjointOptions& adjoint) {
  if (Complaint complaint =
          api::check_gradient_input(problem, t_end, objectives, options, adjoint)) {
    return {.status = Status::invalid_input, .message = std::move(*complaint)};
  }
  std::optional<GradientResult> result;
  for (bool separates_jumps = false; !result; separates_jumps = true) {
    result = sweep_both_ways(problem, t_end, objectives, options, adjoint, separates_jumps);
  }
  return *result;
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
  return base::headline(status, message, last.t) + "\n" + to_string(statistics.forward.steps) +
         " steps forward, " + to_string(statistics.backward.steps) + " backward; " +
         to_string(statistics.checkpoints) + " checkpoints";
}

GradientResult gradient(const Problem& problem, double t_end,
                        const std::vector<Objective>& objectives, const Options& options,
                        const AdjointOptions& adjoint) {
  GradientResult result = problem::unless_memory_runs_out(
      [&] { return find_gradient(problem, t_end, objectives, options, adjoint); },
      [] { return GradientResult{.status = Status::out_of_memory}; });
  if (result.status == Status::out_of_memory) {
    result.message = problem::no_memory_for("the forward and the backward run",
                                            2 * problem::bytes_for(problem)) +
                     " beside the stored solution, for which adjoint.memory allows " +
                     base::text(std::ceil(static_cast<double>(adjoint.memory) / 1e6)) + " MB";
  }
  return result;
}

}  // namespace smoothdae
