#include "optimal/reading_off.hpp"

#include <algorithm>

#include "api/complaints.hpp"
#include "linear/vectors.hpp"
#include "optimal/convergence.hpp"
#include "optimal/derivatives.hpp"

namespace smoothdae::optimal {
namespace {

double entry_or_zero(const std::vector<double>& values, std::size_t i) {
  return i < values.size() ? values[i] : 0;
}

// To an optimiser every reason for stopping looks the same.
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
             "problem has a kink here.";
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

// For each entry of the interval's yield, in the user's units.
std::vector<double> multipliers_in(const Transcription& transcription, std::size_t k,
                                   const Minimum& minimum) {
  std::vector<double> all(transcription.layout().yield_size(k));
  const auto take = [&](const std::vector<Reading>& readings, const std::vector<double>& found) {
    for (const auto& [entry, index, scale] : readings) {
      all[entry] = entry_or_zero(found, index) * transcription.objective_scale() / scale;
    }
  };
  take(transcription.conditions().readings[k], minimum.multipliers);
  take(transcription.conditions().node_bounds[k], minimum.bound_multipliers);
  return all;
}

void add_constraints(Result& result, const Transcription& transcription, std::size_t k,
                     const Minimum& minimum) {
  const Layout& layout = transcription.layout();
  const Frame frame(layout, k, transcription.point().values);
  const std::vector<double> multipliers = multipliers_in(transcription, k, minimum);
  std::size_t entry = layout.objectives();
  for (const Row& row : layout.intervals[k].rows) {
    std::vector<Imposed>& imposed = result.constraints[row.constraint];
    if (row.value == 0) {
      imposed.push_back({frame.time_of(row.time)});
    }
    imposed.back().values.push_back(transcription.point().shots[k].yield[entry]);
    imposed.back().multipliers.push_back(multipliers[entry++]);
  }
}

Design bound_multipliers_of(const Transcription& transcription, const Minimum& minimum) {
  const Quantities& quantities = transcription.layout().quantities;
  std::vector<double> all(quantities.size());
  for (std::size_t j = 0; j < quantities.variables(); ++j) {
    const std::size_t i = quantities.of_variable(j);
    all[i] = entry_or_zero(minimum.bound_multipliers, j) * transcription.objective_scale() /
             quantities[i].rate_at(transcription.point().values[i]);
  }
  return quantities.design_of(all);
}

// The start of a trajectory's interval is consistent, which a node need not be.
void add_trajectory(Result& result, Transcription& transcription, std::size_t k) {
  Shot shot;
  transcription.run(
      k, [](Leg& leg, std::size_t /*interval*/) { return Shot{.samples = leg.samples()}; }, shot);
  const std::vector<Sample>& samples = shot.samples;
  if (k > 0) {
    result.design.states.push_back(samples.empty() ? transcription.point().starts[k].y
                                                   : samples.front().y);
  }
  result.trajectory.insert(result.trajectory.end(), samples.begin(), samples.end());
}

}  // namespace

Result result_of(Transcription& transcription, const Minimum& minimum) {
  const Layout& layout = transcription.layout();
  const Conditions& conditions = transcription.conditions();
  if (const api::Complaint complaint = api::check_vector("the optimiser's x", minimum.x,
                                                         conditions.bounds.size(), "variables")) {
    return {.status = Status::optimizer_failed, .message = *complaint + ". " + minimum.message};
  }
  Result result{.status = with_the_reason_for_stopping(minimum.status, transcription.failure()),
                .message = message_of(minimum, transcription.failure()),
                .design = layout.quantities.design_of(layout.quantities.values_at(minimum.x)),
                .gradients = choose_gradients(layout)};
  // So far out, the derivatives are lost in the round-off of the values.
  if (result.ok() && linear::largest_magnitude(minimum.x) > 1e8) {
    result.status = Status::stalled;
    result.message =
        "a variable has gone over 1e8 times its scale from the guess. Either the objective has no "
        "minimum, or that scale is far too small.";
  }
  transcription.ignore_cancel();
  if (const Evaluation answer = transcription.evaluate(minimum.x); answer != Evaluation::ok) {
    result.status = status_of(answer);
    result.message = explanation(result.status, transcription.failure());
    result.objective = result.violation = std::nan("");
    result.statistics = transcription.statistics();
    return result;
  }
  const Transcription::Point& at = transcription.point();
  result.objectives.resize(layout.objectives());
  result.constraints.resize(layout.problem.constraints.size());
  for (std::size_t k = 0; k < at.shots.size(); ++k) {
    for (std::size_t i = 0; i < layout.objectives(); ++i) {
      result.objectives[i] += at.shots[k].yield[i];
    }
    add_constraints(result, transcription, k, minimum);
    add_trajectory(result, transcription, k);
  }
  result.objective = layout.weighted_sum(result.objectives);
  result.violation = std::max(largest_violation(at.constraints, conditions.constraints),
                              largest_violation(at.x, conditions.bounds));
  result.multipliers = bound_multipliers_of(transcription, minimum);
  result.statistics = transcription.statistics();
  return result;
}

Result failure_at_the_guess(const Transcription& transcription) {
  const Shot& failure = transcription.failure();
  Status status = failure.was_stopped() ? Status::stopped : Status::evaluation_failed;
  status = failure.status == smoothdae::Status::invalid_input ? Status::invalid_input : status;
  return {.status = with_the_reason_for_stopping(status, failure),
          .message = "at the guess, " + failure.message,
          .objective = std::nan(""),
          .violation = std::nan(""),
          .statistics = transcription.statistics()};
}

}  // namespace smoothdae::optimal
