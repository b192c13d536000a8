#include "solver/run.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::solver {
namespace {

newton::Rules newton_rules(const RunSettings& settings) {
  return {newton::convergence_rule(settings.controller),
          settings.new_matrix_every_attempt ? newton::always_evaluate
                                            : newton::renewal_rule(settings.controller)};
}

// DASPK's choice: a thousandth of the way, or less if y would change by more than half a weight.
double automatic_first_step(double t, double t_out, double slope_norm) {
  const double share = std::abs(0.001 * t_out - 0.001 * t);  // t_out - t could overflow.
  return share * slope_norm > 0.5 ? 0.5 / slope_norm : share;
}

}  // namespace

void Workspace::reshape(const linear::Shape& shape) {
  step.resize(shape.size);
  factors.reshape(shape);
}

Run::Run(linear::Model& model, const RunSettings& settings, const RunMemory& memory)
    : model_(model),
      bounds_(settings.bounds),
      max_step_source_(settings.max_step_source),
      memory_(memory),
      state_(memory.state),
      equations_(model, state_.statistics),
      linear_solver_(equations_, memory.matrices, state_.matrix, memory.workspace.factors,
                     state_.statistics),
      corrector_(newton_rules(settings), equations_, linear_solver_, state_.newton,
                 state_.statistics),
      planner_(settings.controller, state_.control),
      history_(state_.grid, memory.history, memory.y.size()),
      stepper_(history_, corrector_, planner_, state_.step, memory.workspace.step,
               state_.statistics) {}

Status Run::start(double t, double t_out, std::optional<double> first_step) {
  if (const Status status = weigh(memory_.y); status != Status::ok) {
    return status;
  }
  const double direction = t_out < t ? -1 : 1;
  state_ = {.statistics = state_.statistics};
  history_.start(t, memory_.y, memory_.yp, direction);
  const double slope_norm = memory_.workspace.step.error_norm()(memory_.yp);
  const double step = first_step.value_or(automatic_first_step(t, t_out, slope_norm));
  state_.step.next_step = direction * std::min(step, bounds_.max_step);
  return Status::ok;
}

Outcome Run::advance(const Request& request) {
  std::optional<Outcome> outcome = answer_without_a_step(request);
  for (std::int64_t steps = 0; !outcome; ++steps) {
    const bdf::StepOutcome last =
        steps < request.max_steps ? step() : bdf::StepOutcome{Status::too_many_steps};
    if (last.status != Status::ok) {
      interpolate(state_.grid.t);
      return {.t = state_.grid.t, .last_step = last};
    }
    outcome = answer_after_a_step(request);
  }
  return *outcome;
}

bdf::StepOutcome Run::step() {
  if (const Status status = weigh(history_.difference(0)); status != Status::ok) {
    return {status};
  }
  if (excess_accuracy() > 1) {
    return {Status::too_much_accuracy};
  }
  if (max_step_source_ != nullptr) {
    bounds_.max_step = *max_step_source_;
  }
  return stepper_.step(bounds_, memory_.y, memory_.yp);
}

Status Run::weigh(std::span<const double> y) {
  bdf::StepScratch& scratch = memory_.workspace.step;
  model_.weigh(y, scratch.weights);
  if (!linear::are_usable_weights(scratch.weights)) {
    return Status::bad_weight;
  }
  std::ranges::transform(scratch.weights, scratch.inverse_weights.begin(),
                         [](double weight) { return 1 / weight; });
  std::ranges::copy(scratch.inverse_weights, scratch.tested_inverse_weights.begin());
  model_.mask(scratch.tested_inverse_weights);
  return Status::ok;
}

double Run::excess_accuracy() const {
  return 100 * linear::round_off * memory_.workspace.step.norm()(history_.difference(0));
}

// How far the integration has gone beyond t. Negative if it has not got there.
double Run::distance_past(double t) const {
  return state_.grid.direction() * (state_.grid.t - t);
}

bool Run::at_stop_time() const {
  const double tolerance = bdf::stop_tolerance(state_.grid.t, state_.step.last_step);
  return bounds_.stop_time && std::abs(distance_past(*bounds_.stop_time)) <= tolerance;
}

std::optional<Outcome> Run::answer_without_a_step(const Request& request) {
  if (distance_past(request.t_out) >= 0) {
    return arrive(Arrival::output_time, request.t_out);
  }
  if (request.single_step && distance_past(request.t_returned) > 0) {
    return arrive(Arrival::end_of_step, state_.grid.t);
  }
  if (!at_stop_time()) {
    return std::nullopt;
  }
  // The gap to the stop time is round-off, and the output time may lie inside it.
  const bool output_first = distance_past(request.t_out) > distance_past(*bounds_.stop_time);
  return output_first ? arrive(Arrival::output_time, request.t_out)
                      : arrive(Arrival::stop_time, *bounds_.stop_time);
}

std::optional<Outcome> Run::answer_after_a_step(const Request& request) {
  const double past_t_out = distance_past(request.t_out);
  if (past_t_out > 0 || (past_t_out == 0 && !request.must_pass_t_out)) {
    return arrive(Arrival::output_time, request.t_out);
  }
  if (at_stop_time()) {
    return arrive(Arrival::stop_time, *bounds_.stop_time);
  }
  if (request.single_step) {
    // yp stays the corrector's, which satisfies the equations better than the polynomial's.
    std::ranges::copy(history_.difference(0), memory_.y.begin());
    return Outcome{.t = state_.grid.t, .arrival = Arrival::end_of_step};
  }
  return std::nullopt;
}

Outcome Run::arrive(Arrival arrival, double t) {
  interpolate(t);
  return {.t = t, .arrival = arrival};
}

}  // namespace smoothdae::solver
