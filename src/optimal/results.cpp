#include "optimal/results.hpp"

#include <algorithm>

#include "base/complaints.hpp"
#include "base/vectors.hpp"
#include "optimal/convergence.hpp"
#include "optimal/derivatives.hpp"

namespace smoothdae::optimal {
namespace {

// A multiplier in the user's units, for a constraint or a variable with that scale. An optimiser
// may leave the multipliers out, and then they are zero.
double unscaled_multiplier(const Transcription& transcription, ConstVector multipliers,
                           std::size_t i, double scale) {
  return (i < multipliers.size() ? multipliers[i] : 0) * transcription.objective_scale() / scale;
}

// An optimiser reports every interruption as `stopped`, but the failed shot knows the reason.
Status with_the_reason_for_stopping(Status status, const Shot& failure) {
  if (status == Status::stopped && failure.status == smoothdae::Status::cancelled) {
    return Status::cancelled;
  }
  const bool lacks_memory = failure.status == smoothdae::Status::out_of_memory;
  return status == Status::stopped && lacks_memory ? Status::out_of_memory : status;
}

std::string explanation(Status status, const Shot& failure) {
  switch (status) {
    case Status::too_many_iterations:
      return "termination.max_iterations was used up. To go on, give the design as the guess.";
    case Status::stalled:
      return "no step helps, though the termination is not met. Tighten the integration's "
             "tolerances, set replay, or ask for less optimality. Or a derivative is wrong, or the "
             "problem has a kink here, or a scale is far too large.";
    case Status::infeasible:
      return "no step lessens the violation of the constraints. They may contradict each other or "
             "the bounds, or an equality may follow from the others. Otherwise try another guess.";
    case Status::evaluation_failed:
      return "the evaluation fails, and stepping back does not help: " + failure.message;
    case Status::stopped:
      return failure.message;
    case Status::optimizer_failed:
      return "the optimiser has failed, as it can if an equality follows from the others.";
    default:
      return {};
  }
}

std::string message_of(const Minimum& minimum, const Shot& failure) {
  std::string own = explanation(minimum.status, failure);
  const bool is_stuck = minimum.status == Status::stalled || minimum.status == Status::infeasible ||
                        minimum.status == Status::too_many_iterations;
  if (is_stuck && !failure.ok()) {
    own += " Integrations that fail may be in the way. The last was " + failure.message;
  }
  return own + (own.empty() || minimum.message.empty() ? "" : " ") + minimum.message;
}

void add_constraints(Result& result, const Transcription& transcription, std::size_t k,
                     const Minimum& minimum) {
  const Layout& layout = transcription.layout();
  std::vector<double> multipliers(layout.output_count(k));
  for (const auto& [output, i, scale] : transcription.program().rows[k]) {
    multipliers[output] = unscaled_multiplier(transcription, minimum.multipliers, i, scale);
  }
  for (const auto& [output, j, scale] : transcription.program().node_bounds[k]) {
    multipliers[output] = unscaled_multiplier(transcription, minimum.bound_multipliers, j, scale);
  }
  const Transform transform(layout, k, transcription.point().values);
  std::size_t output = layout.objectives();
  for (const ConstraintRow& row : layout.intervals[k].rows) {
    std::vector<Imposed>& imposed = result.constraints[row.constraint];
    if (row.value == 0) {
      imposed.push_back({transform.time_of(row.time)});
    }
    imposed.back().values.push_back(transcription.point().shots[k].outputs[output]);
    imposed.back().multipliers.push_back(multipliers[output++]);
  }
}

Design bound_multipliers_of(const Transcription& transcription, const Minimum& minimum) {
  const Quantities& quantities = transcription.layout().quantities;
  std::vector<double> all(quantities.size());
  for (std::size_t j = 0; j < quantities.variables(); ++j) {
    const std::size_t i = quantities.of_variable(j);
    all[i] = unscaled_multiplier(transcription, minimum.bound_multipliers, j,
                                 quantities.rate_at(transcription.point().values, i));
  }
  return quantities.design_of(all);
}

// The design's states come from the first samples, which are consistent while a node need not be.
void add_trajectory(Result& result, Transcription& transcription, std::size_t k) {
  Shot shot;
  transcription.run(&IntervalIntegrator::sample, k, {&shot, 1});
  if (k > 0) {
    result.design.states.push_back(shot.samples.empty() ? transcription.point().starts[k].y
                                                        : shot.samples.front().y);
  }
  result.trajectory.insert(result.trajectory.end(), shot.samples.begin(), shot.samples.end());
}

bool has_no_shares(const Constraint& constraint) {
  const auto* const path = std::get_if<AlongThePath>(&constraint.where);
  return path != nullptr && path->shares.empty();
}

}  // namespace

Result result_of(Transcription& transcription, const Minimum& minimum, PathFindings& path) {
  const Layout& layout = transcription.layout();
  const ProgramLayout& program = transcription.program();
  if (const Complaint complaint =
          check_vector("the optimiser's x", minimum.x, program.bounds.size(), "variables")) {
    return {.status = Status::optimizer_failed, .message = *complaint + ". " + minimum.message};
  }
  Result result{.status = with_the_reason_for_stopping(minimum.status, transcription.failure()),
                .message = message_of(minimum, transcription.failure()),
                .design = layout.quantities.design_of(layout.quantities.values_at(minimum.x)),
                .gradients = choose_gradients(layout)};
  // So far out, the derivatives are lost in the round-off of the values.
  if (result.ok() && largest_magnitude(minimum.x) > 1e8) {
    result.status = Status::stalled;
    result.message =
        "a variable has gone over 1e8 times its scale from the guess. Either the objective has no "
        "minimum, or that scale is far too small.";
  }
  if (const Evaluation answer = transcription.evaluate(minimum.x); answer != Evaluation::ok) {
    result.status = outcome_of(answer);
    result.message = explanation(result.status, transcription.failure());
    result.objective = result.violation = std::nan("");
    result.statistics = transcription.statistics();
    return result;
  }
  const Transcription::Point& at = transcription.point();
  result.objectives.resize(layout.objectives());
  result.constraints.resize(layout.problem.constraints.size());
  for (std::size_t k = 0; k < at.shots.size(); ++k) {
    add_multiple(result.objectives, 1, ConstVector(at.shots[k].outputs).first(layout.objectives()));
    add_constraints(result, transcription, k, minimum);
    add_trajectory(result, transcription, k);
  }
  result.objective = layout.weighted_sum(result.objectives);
  path = inspect_the_path(transcription);
  result.violation = std::max({largest_violation(at.constraints, program.constraints),
                               largest_violation(at.x, program.bounds), path.violation});
  // Those without any shares stand for the bounds of controls.
  while (!result.constraints.empty() &&
         has_no_shares(layout.problem.constraints[result.constraints.size() - 1])) {
    result.constraints.pop_back();
  }
  result.multipliers = bound_multipliers_of(transcription, minimum);
  result.statistics = transcription.statistics();
  return result;
}

Status status_of(const Shot& failure) {
  if (failure.status == smoothdae::Status::invalid_input) {
    return Status::invalid_input;
  }
  return failure.was_stopped() ? with_the_reason_for_stopping(Status::stopped, failure)
                               : Status::evaluation_failed;
}

Result failure_at_the_guess(const Transcription& transcription) {
  const Shot& failure = transcription.failure();
  return {.status = status_of(failure),
          .message = "at the guess, " + failure.message,
          .objective = std::nan(""),
          .violation = std::nan(""),
          .statistics = transcription.statistics()};
}

}  // namespace smoothdae::optimal
