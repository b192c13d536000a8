#include "problem/state_functions.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"
#include "problem/events.hpp"

namespace smoothdae::problem {
namespace {

using jacobian::DirectionalDifference;
using jacobian::Stencil;

// No iteration amplifies the round-off of these central differences, so the factor is the one that
// balances it against truncation: about the cube root of u.
constexpr double difference_factor = 1e-5;

// Tells the searches that have asked for that share how its two differences agree.
void report_to(std::span<jacobian::IncrementSearch> searches, double share, ConstVector longer,
               ConstVector shorter, Vector best) {
  for (std::size_t i = 0; i < searches.size(); ++i) {
    const bool is_due = !searches[i].is_done() && searches[i].candidate() == share;
    const double larger = std::max(std::abs(longer[i]), std::abs(shorter[i]));
    if (is_due &&
        searches[i].report(jacobian::disagreement(std::abs(longer[i] - shorter[i]), larger))) {
      best[i] = longer[i];
    }
  }
}

}  // namespace

void StateFunctionScratch::allocate(const Problem& problem) {
  const Blocks blocks = blocks_of(problem);
  const std::size_t events = problem.events.crossings.size();
  const std::size_t jumped = has_jumps(problem) ? blocks.state : 0;
  values.resize(jumped);
  finer.resize(blocks.directions > 0 ? 2 * std::max({events, jumped, problem.derived.count}) : 0);
  searches.resize(finer.size() / 2);
  if (events + jumped > 0 && blocks.directions > 0) {
    rates.resize(std::max({events, jumped, problem.derived.count}));
    acceleration.resize(blocks.state);
    rates_of_times.resize(events * blocks.directions);
    results.resize(std::max(events, jumped) * blocks.directions);
  }
}

void forget_derived(State& state) {
  mark_as_unset(state.derived);
  for (Sensitivity& sensitivity : state.sensitivities) {
    mark_as_unset(sensitivity.derived);
  }
}

DirectionalDifference StateFunctions::differences_of(const Callback<Vector>& function, double t,
                                                     State& state) {
  return {function, {t, state.y, state.yp}, problem_.parameters, augmented_.scratch.differences};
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
    augmented_.tangents[k].result = state.sensitivities[k].derived;
  }
  return evaluate(problem_.derived.values, problem_.derived.derivative, state.t, state,
                  state.derived);
}

// Stores the values, and their derivatives where the tangents' results point.
Status StateFunctions::evaluate(const Callback<Vector>& function, const Derivative& derivative,
                                double t, State& state, Vector values) {
  mark_as_unset(values);
  const Status status =
      checked(function(t, state.y, state.yp, problem_.parameters, values), values);
  return status == Status::ok ? differentiate(function, derivative, t, state) : status;
}

// The function g stays zero at the event, so its time moves by -(dg/dp) / (dg/dt).
Status StateFunctions::follow_event(std::size_t function, State& state) {
  const Blocks& blocks = augmented_.blocks;
  const std::size_t count = problem_.events.crossings.size();
  aim_at_results(count);
  Status status = differentiate(problem_.events.values, problem_.events.derivative, state.t, state);
  if (status == Status::ok) {
    const jacobian::Move along_the_solution{
        .t = 1, .y = blocks.part(augmented_.yp, Part::state), .yp = scratch_.acceleration};
    status = differences_of(problem_.events.values, state.t, state)
                 .within_the_domain(along_the_solution, Stencil::central,
                                    jacobian::time_increment(state.t, step_),
                                    std::span(scratch_.rates).first(count));
  }
  for (std::size_t k = 0; k < blocks.directions; ++k) {
    for (std::size_t i = 0; i < count; ++i) {
      scratch_.rates_of_times[i * blocks.directions + k] =
          -augmented_.tangents[k].result[i] / (status == Status::ok ? scratch_.rates[i] : 0);
    }
    const double dt = rate_of_the_time(function, k);
    move_in_time(state, k, dt);
    status = status == Status::ok && !std::isfinite(dt) ? Status::non_finite : status;
  }
  return status;
}

void StateFunctions::move_in_time(State& state, std::size_t k, double dt) const {
  Sensitivity& sensitivity = state.sensitivities[k];
  sensitivity.t = dt;
  if (dt != 0) {
    add_multiple(sensitivity.y, dt, state.yp);
    add_multiple(sensitivity.yp, dt, scratch_.acceleration);
    add_multiple(sensitivity.quadratures, dt,
                 augmented_.blocks.part(augmented_.yp, Part::quadratures));
  }
}

Status StateFunctions::jump(const Jump& jump, double t, State& state) {
  const std::span<double> after = scratch_.values;
  aim_at_results(state.y.size());
  const Status status = evaluate(jump.values, jump.derivative, t, state, after);
  if (status != Status::ok) {
    return status;
  }
  std::ranges::copy(after, state.y.begin());
  for (std::size_t k = 0; k < state.sensitivities.size(); ++k) {
    std::ranges::copy(augmented_.tangents[k].result, state.sensitivities[k].y.begin());
  }
  return status;
}

Status StateFunctions::transfer(const Transfer& map, State& from, State& to) {
  const std::size_t count = from.sensitivities.empty() ? 0 : to.y.size();
  augmented_.scratch.differences.make_room(0, count);
  scratch_.finer.resize(std::max(scratch_.finer.size(), 2 * count));
  scratch_.searches.resize(scratch_.finer.size() / 2);
  scratch_.rates.resize(std::max(scratch_.rates.size(), count));
  for (std::size_t k = 0; k < to.sensitivities.size(); ++k) {
    augmented_.tangents[k].result = to.sensitivities[k].y;
  }
  return evaluate(map.values, map.derivative, from.t, from, to.y);
}

Status StateFunctions::transfer_slope(const Transfer& map, State& from, double direction,
                                      Vector slope) {
  augmented_.scratch.differences.make_room(from.y.size(), slope.size());
  const double dt = jacobian::time_increment({from.t, from.y, from.yp}, direction, ranks_);
  return differences_of(map.values, from.t, from)
      .within_the_domain({.t = 1, .y = from.yp}, Stencil::ahead, dt, slope);
}

void StateFunctions::aim_at_results(std::size_t count) {
  for (std::size_t k = 0; k < augmented_.tangents.size(); ++k) {
    augmented_.tangents[k].result = std::span(scratch_.results).subspan(k * count, count);
  }
}

// Stores the derivatives along the state's sensitivities, where the tangents' results point.
Status StateFunctions::differentiate(const Callback<Vector>& function, const Derivative& derivative,
                                     double t, State& state) {
  std::vector<Tangent>& tangents = augmented_.tangents;
  if (tangents.empty()) {
    return Status::ok;
  }
  for (std::size_t k = 0; k < tangents.size(); ++k) {
    const Sensitivity& sensitivity = state.sensitivities[k];
    tangents[k] = {
        sensitivity.y, sensitivity.yp, {problem_.sensitivities[k].parameters}, tangents[k].result};
  }
  DirectionalDifference differences = differences_of(function, t, state);
  Status status = derivative
                      ? status_of(derivative(t, state.y, state.yp, problem_.parameters, tangents))
                      : Status::ok;
  for (std::size_t k = 0; k < tangents.size() && status == Status::ok; ++k) {
    status = derivative ? checked(Evaluation::ok, tangents[k].result)
                        : take_difference(differences, state.y, k);
  }
  return status == Status::ok ? add_the_effect_of_time(differences, state) : status;
}

// Each value has a search of its own for the increment. Those that want the same share the calls.
Status StateFunctions::take_difference(DirectionalDifference& differences, ConstVector y,
                                       std::size_t k) {
  using jacobian::IncrementSearch;
  const Tangent& d = augmented_.tangents[k];
  const double scale = augmented_.scales[k];
  const double usual = sensitivity::largest_increment(difference_factor, scale, y, d.y,
                                                      augmented_.least_size, ranks_);
  const auto take = [&](double share, Vector result) {
    return differences.searched({0, d.y, d.yp, d.p.entries}, Stencil::central, share * usual,
                                result);
  };
  const auto size = sensitivity::ParameterDirection{d.p.entries}.size_if_any(problem_.parameters);
  const std::span<IncrementSearch> searches = std::span(scratch_.searches).first(d.result.size());
  std::ranges::fill(searches,
                    IncrementSearch(1, jacobian::range_for(difference_factor, scale, size)));
  const Vector longer = std::span(scratch_.finer).first(d.result.size());
  const Vector shorter = std::span(scratch_.finer).last(d.result.size());
  Status failure = Status::non_finite;
  while (true) {
    const auto open = std::ranges::find_if_not(searches, &IncrementSearch::is_done);
    const double share = ranks_.maximum(open == searches.end() ? 0 : open->candidate());
    if (share == 0) {
      return ranks_.all(all_finite(d.result)) ? Status::ok : failure;
    }
    Status status = take(share, longer);
    status = status == Status::ok ? take(share / IncrementSearch::ratio, shorter) : status;
    if (status == Status::stopped) {
      return status;
    }
    if (status != Status::ok) {
      failure = status;
      mark_as_unset(longer);
    }
    report_to(searches, share, longer, shorter, d.result);
  }
}

Status StateFunctions::add_the_effect_of_time(DirectionalDifference& differences,
                                              const State& state) {
  if (std::ranges::all_of(state.sensitivities, [](const auto& each) { return each.t == 0; })) {
    return Status::ok;
  }
  const std::vector<Tangent>& tangents = augmented_.tangents;
  const std::span<double> rates = std::span(scratch_.rates).first(tangents[0].result.size());
  const Status status = differences.within_the_domain(
      {.t = 1}, Stencil::central, jacobian::time_increment(state.t, step_), rates);
  for (std::size_t k = 0; k < tangents.size(); ++k) {
    add_multiple(tangents[k].result, state.sensitivities[k].t, rates);
  }
  return status;
}

}  // namespace smoothdae::problem
