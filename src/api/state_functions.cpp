#include "api/state_functions.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "linear/vectors.hpp"
#include "solver/start_equations.hpp"

namespace smoothdae::api {
namespace {

using linear::Part;
using sensitivity::Differences;
using sensitivity::Stencil;

// No iteration amplifies the round-off of these central differences, so the factor is the one that
// balances it against truncation: about the cube root of u.
constexpr double difference_factor = 1e-5;

Status checked(Evaluation evaluation, std::span<const double> values) {
  return linear::checked(linear::status_of(evaluation), values);
}

}  // namespace

class StateFunctions::Adapter final : public sensitivity::Function {
 public:
  Adapter(const Callback<Vector>& function, StateFunctions& owner, State& state)
      : function_(function),
        parameters_(owner.problem_.parameters),
        differences_(*this, {state.t, state.y, state.yp}, owner.problem_.parameters,
                     owner.extension_.differences) {}

  Evaluation evaluate(const linear::Iterate& at, std::span<double> values) override {
    return function_(at.t, at.y, at.yp, parameters_, values);
  }

  Differences& differences() { return differences_; }

 private:
  const Callback<Vector>& function_;
  ConstVector parameters_;
  Differences differences_;
};

void StateFunctionScratch::allocate(const Problem& problem) {
  const linear::Blocks blocks = blocks_of(problem);
  const std::size_t events = problem.events.crossings.size();
  const std::size_t jumped = problem.events.jumps.empty() ? 0 : blocks.state;
  values.resize(jumped);
  finer.resize(blocks.directions > 0 ? 2 * std::max({events, jumped, problem.derived.count}) : 0);
  if (events > 0 && blocks.directions > 0) {
    rates.resize(std::max({events, jumped, problem.derived.count}));
    acceleration.resize(blocks.size());
    results.resize(std::max(events, jumped) * blocks.directions);
  }
}

void forget_derived(State& state) {
  linear::mark_as_unset(state.derived);
  for (Sensitivity& sensitivity : state.sensitivities) {
    linear::mark_as_unset(sensitivity.derived);
  }
}

Status StateFunctions::derive(State& state) {
  const Status status = state.derived.empty() ? Status::ok : find_derived(state);
  if (status != Status::ok) {
    forget_derived(state);
  }
  return status;
}

Status StateFunctions::find_derived(State& state) {
  for (std::size_t k = 0; k < state.sensitivities.size(); ++k) {
    extension_.tangents[k].result = state.sensitivities[k].derived;
  }
  return evaluate(problem_.derived.values, problem_.derived.derivative, state, state.derived);
}

// Stores the values, and their derivatives where the tangents' results point.
Status StateFunctions::evaluate(const Callback<Vector>& function, const Derivative& derivative,
                                State& state, Vector values) {
  linear::mark_as_unset(values);
  const Status status =
      checked(function(state.t, state.y, state.yp, problem_.parameters, values), values);
  return status == Status::ok ? differentiate(function, derivative, state) : status;
}

// The function g stays zero at the event, so its time moves by -(dg/dp) / (dg/dt), and all else by
// its slope times that.
Status StateFunctions::follow_event(std::size_t function, const bdf::History& history,
                                    State& state) {
  if (state.sensitivities.empty()) {
    return Status::ok;
  }
  const linear::Blocks& blocks = extension_.blocks;
  aim_at_results(problem_.events.crossings.size());
  Status status = differentiate(problem_.events.values, problem_.events.derivative, state);
  status = status == Status::ok ? find_event_rates(history, state) : status;
  const double rate = status == Status::ok ? scratch_.rates[function] : 0;
  for (std::size_t k = 0; k < blocks.directions; ++k) {
    Sensitivity& sensitivity = state.sensitivities[k];
    const double dt = sensitivity.t = -extension_.tangents[k].result[function] / rate;
    linear::add_multiple(sensitivity.y, dt, state.yp);
    linear::add_multiple(sensitivity.yp, dt, blocks.part(scratch_.acceleration, Part::state));
    linear::add_multiple(sensitivity.quadratures, dt,
                         blocks.part(extension_.yp, Part::quadratures));
    status = status == Status::ok && !std::isfinite(dt) ? Status::non_finite : status;
  }
  return status;
}

// Finds y'' on the polynomial of the last step, and with it dg/dt along the solution.
Status StateFunctions::find_event_rates(const bdf::History& history, State& state) {
  const double dt = time_increment(state.t);
  const std::span<double> acceleration = scratch_.acceleration;
  if (history.grid().order > 1) {
    history.interpolate(state.t + dt, extension_.y, acceleration);
    history.interpolate(state.t - dt, extension_.y, extension_.yp);
    linear::add_multiple(acceleration, -1, extension_.yp);
    linear::scale(acceleration, 0.5 / dt);
  } else {
    // The polynomial is a line. Its correction is the step times the change of the slope.
    linear::copy(history.difference(2), acceleration);
    linear::scale(acceleration, 1 / step_ / step_);
  }
  history.interpolate(state.t, extension_.y, extension_.yp);

  const linear::Blocks& blocks = extension_.blocks;
  const sensitivity::Move along_the_solution{.t = 1,
                                             .y = blocks.part(extension_.yp, Part::state),
                                             .yp = blocks.part(acceleration, Part::state)};
  Adapter functions(problem_.events.values, *this, state);
  return functions.differences().within_the_domain(
      along_the_solution, Stencil::central, dt,
      std::span(scratch_.rates).first(problem_.events.crossings.size()));
}

Status StateFunctions::jump(const Jump& jump, State& state) {
  const std::span<double> after = scratch_.values;
  aim_at_results(state.y.size());
  const Status status = evaluate(jump.values, jump.derivative, state, after);
  if (status != Status::ok) {
    return status;
  }
  std::ranges::copy(after, state.y.begin());
  for (std::size_t k = 0; k < state.sensitivities.size(); ++k) {
    std::ranges::copy(extension_.tangents[k].result, state.sensitivities[k].y.begin());
  }
  return status;
}

Status StateFunctions::transfer(const Transfer& map, State& from, State& to) {
  const std::size_t count = from.sensitivities.empty() ? 0 : to.y.size();
  extension_.differences.make_room(0, count, 0);
  scratch_.finer.resize(std::max(scratch_.finer.size(), 2 * count));
  scratch_.rates.resize(std::max(scratch_.rates.size(), count));
  for (std::size_t k = 0; k < to.sensitivities.size(); ++k) {
    extension_.tangents[k].result = to.sensitivities[k].y;
  }
  return evaluate(map.values, map.derivative, from, to.y);
}

Status StateFunctions::transfer_slope(const Transfer& map, State& from, double direction,
                                      Vector slope) {
  extension_.differences.make_room(from.y.size(), slope.size(), 0);
  const double dt = solver::time_step_for_differences({from.t, from.y, from.yp}, direction, team_);
  Adapter values(map.values, *this, from);
  return values.differences().within_the_domain({.t = 1, .y = from.yp}, Stencil::ahead, dt, slope);
}

void StateFunctions::aim_at_results(std::size_t count) {
  for (std::size_t k = 0; k < extension_.tangents.size(); ++k) {
    extension_.tangents[k].result = std::span(scratch_.results).subspan(k * count, count);
  }
}

// Stores the derivatives along the state's sensitivities, where the tangents' results point.
Status StateFunctions::differentiate(const Callback<Vector>& function, const Derivative& derivative,
                                     State& state) {
  std::vector<Tangent>& tangents = extension_.tangents;
  if (tangents.empty()) {
    return Status::ok;
  }
  for (std::size_t k = 0; k < tangents.size(); ++k) {
    const Sensitivity& sensitivity = state.sensitivities[k];
    tangents[k] = {
        sensitivity.y, sensitivity.yp, {problem_.sensitivities[k].parameters}, tangents[k].result};
  }
  Adapter adapter(function, *this, state);
  Status status =
      derivative
          ? linear::status_of(derivative(state.t, state.y, state.yp, problem_.parameters, tangents))
          : Status::ok;
  for (std::size_t k = 0; k < tangents.size() && status == Status::ok; ++k) {
    status = derivative ? checked(Evaluation::ok, tangents[k].result)
                        : take_difference(adapter.differences(), state.y, k);
  }
  return status == Status::ok ? add_the_effect_of_time(adapter.differences(), state) : status;
}

// The usual increment suits the largest components. If it is far too long for a small one, a value
// is taken from a shorter one, provided that two such agree and the usual one does not.
Status StateFunctions::take_difference(Differences& differences, ConstVector y, std::size_t k) {
  const Tangent& d = extension_.tangents[k];
  const auto take = [&](double increment, Vector result) {
    return differences.within_the_domain({0, d.y, d.yp, d.p.entries}, Stencil::central, increment,
                                         result);
  };
  const double usual = sensitivity::largest_increment(difference_factor, extension_.scales[k], y,
                                                      d.y, extension_.least_size, team_);
  const double fine = 10 * difference_factor * team_.minimum(extension_.reach(y, d.y));
  Status status = take(usual, d.result);
  if (status == Status::stopped || !(fine < usual / 100)) {
    return status;
  }
  const bool has_usual = status == Status::ok;
  const Vector first = std::span(scratch_.finer).first(d.result.size());
  const Vector second = std::span(scratch_.finer).last(d.result.size());
  status = take(fine, first);
  status = status == Status::ok ? take(fine / std::numbers::phi, second) : status;
  for (std::size_t i = 0; status == Status::ok && i < first.size(); ++i) {
    const double doubt = 1000 * std::abs(first[i] - second[i]);
    const bool is_better = first[i] != 0 && doubt < std::abs(first[i] - d.result[i]);
    d.result[i] = is_better || !has_usual ? first[i] : d.result[i];
  }
  return has_usual && status != Status::stopped ? Status::ok : status;
}

Status StateFunctions::add_the_effect_of_time(Differences& differences, const State& state) {
  if (std::ranges::all_of(state.sensitivities, [](const auto& each) { return each.t == 0; })) {
    return Status::ok;
  }
  const std::vector<Tangent>& tangents = extension_.tangents;
  const std::span<double> rates = std::span(scratch_.rates).first(tangents[0].result.size());
  const Status status =
      differences.within_the_domain({.t = 1}, Stencil::central, time_increment(state.t), rates);
  for (std::size_t k = 0; k < tangents.size(); ++k) {
    linear::add_multiple(tangents[k].result, state.sensitivities[k].t, rates);
  }
  return status;
}

// A step is shorter than the time in which an event function changes, or it would miss events.
double StateFunctions::time_increment(double t) const {
  const double wanted = std::max(1e-4 * std::abs(step_), 4 * linear::round_off * std::abs(t));
  return (std::abs(t) + wanted) - std::abs(t);
}

}  // namespace smoothdae::api
