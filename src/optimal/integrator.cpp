#include "optimal/integrator.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <new>

#include "base/vectors.hpp"
#include "optimal/outputs.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae::optimal {

IntervalIntegrator::IntervalIntegrator(const Layout& layout, std::size_t interval,
                                       ConstVector values, Node& start, IntervalHistory& history)
    : layout_(layout),
      index_(interval),
      interval_(layout.intervals[interval]),
      values_(values),
      start_(start),
      history_(history),
      transform_(layout, interval, values) {}

smoothdae::Problem IntervalIntegrator::problem() {
  const Span& span = interval_.span;
  smoothdae::Problem own = transform_.apply_to_model(layout_.problem.model);
  own.t0 = span.start;
  own.y0 = start_.y;
  for (std::size_t i = 0; i < layout_.problem.parameters.size() && index_ == 0; ++i) {
    if (const auto state = layout_.problem.parameters[i].initial_value_of) {
      own.y0[*state] = values_[i];
    }
  }
  own.initialization = layout_.initialization_of(index_);
  if (own.initialization) {
    double& time_scale = own.initialization->time_scale;
    time_scale = std::min(std::abs(time_scale), span.end - span.start);
    own.yp0 = start_.yp;
    base::scale(own.yp0, transform_.arguments(span.start).stretch);
  }
  return own;
}

smoothdae::Options IntervalIntegrator::options() const {
  smoothdae::Options own = layout_.options.integration;
  own.stop_time = interval_.span.end;
  return own;
}

Direction IntervalIntegrator::direction_of(const Seed& seed) const {
  Direction direction{.y0 = seed.y, .scale = 1};
  const auto input = std::ranges::find(interval_.inputs, seed.quantity, &Input::quantity);
  if (input != interval_.inputs.end()) {
    direction.parameters = {{static_cast<std::size_t>(input - interval_.inputs.begin()), 1}};
    if (const auto state = input->initial_state) {
      direction.y0.push_back({*state, layout_.quantities.rate_at(values_, input->quantity)});
    }
  }
  return direction;
}

// Recorded steps are replayed until they miss the tolerance, and are then chosen afresh.
smoothdae::Result IntervalIntegrator::integrate(const smoothdae::Problem& problem,
                                                Recording recording) {
  std::vector<double> times(interval_.output_times.size());
  std::ranges::transform(interval_.output_times, times.begin(), &OutputTime::time);
  const auto solve_with = [&](const smoothdae::Options& chosen) {
    smoothdae::Result result = smoothdae::solve(problem, times, chosen);
    const auto directions = static_cast<std::int64_t>(problem.sensitivities.size());
    history_.statistics +=
        {1, 0, directions * result.statistics.sensitivity_evaluations, result.statistics};
    return result;
  };
  if (history_.record.steps() > 0) {
    smoothdae::Options replaying = options();
    replaying.replay = history_.record;
    smoothdae::Result result = solve_with(replaying);
    const bool is_outdated = result.status == smoothdae::Status::record_outdated;
    if (!is_outdated || recording == Recording::keep) {
      result.status = is_outdated ? smoothdae::Status::ok : result.status;
      return result;
    }
  }
  smoothdae::Options afresh = options();
  afresh.record = layout_.options.replay && recording == Recording::renew;
  smoothdae::Result result = solve_with(afresh);
  history_.record = result.ok() ? result.record : history_.record;
  return result;
}

// part(state) selects the State itself, or one of its sensitivities.
template <class Part>
std::vector<double> IntervalIntegrator::outputs_of(const smoothdae::Result& result,
                                                   Part part) const {
  std::vector<double> outputs(layout_.output_count(index_));
  const auto scatter = [&](const std::vector<Term>& terms, ConstVector values) {
    auto next = values.begin();
    for (const Term& term : terms) {
      for (std::size_t i = 0; i < layout_.functions[term.functions].count; ++i) {
        outputs[term.output_of(i)] += *next++;
      }
    }
  };
  scatter(layout_.integrands, part(result.last).quadratures);
  for (std::size_t s = 0; s < interval_.output_times.size(); ++s) {
    scatter(interval_.output_times[s].terms, part(result.outputs[s]).derived);
  }
  if (!interval_.jumps) {
    scatter({interval_.next_y}, part(result.last).y);
  }
  return outputs;
}

// The integrands become quadratures and the other terms derived quantities, so that the solver
// finds the sensitivities of all.
Shot IntervalIntegrator::run(const std::vector<Seed>& seeds, Recording recording) {
  std::map<double, Functions> by_time;
  for (const auto& [time, terms] : interval_.output_times) {
    if (!terms.empty()) {
      by_time[time] = transform_.apply(stacked(layout_, terms));
    }
  }
  smoothdae::Problem whole = problem();
  whole.quadratures = transform_.apply(stacked(layout_, layout_.integrands), Transform::Kind::rate);
  whole.derived = scheduled(std::move(by_time));
  for (const Seed& seed : seeds) {
    whole.sensitivities.push_back(direction_of(seed));
  }
  const smoothdae::Result result = integrate(whole, recording);
  if (!result.ok()) {
    ++history_.statistics.failed_shots;
    return {result.status, result.message};
  }
  Shot shot{.outputs = outputs_of(result, std::identity()), .yp = result.last.yp};
  base::scale(shot.yp, 1 / transform_.arguments(interval_.span.end).stretch);
  for (std::size_t d = 0; d < seeds.size(); ++d) {
    shot.derivatives.push_back(outputs_of(
        result, [d](const State& state) -> const Sensitivity& { return state.sensitivities[d]; }));
  }
  return shot;
}

// The model's guesses suit its own parameters. So this moves those to the design's in steps, and
// takes the consistent values of each step as the guesses for the next.
bool IntervalIntegrator::initialize_by_continuation() {
  double reached = 0;
  for (double step = 0.25; reached < 1 && step > 1e-3;) {
    const double share = std::min(reached + step, 1.0);
    const std::vector<double> values = layout_.quantities.on_the_way_to(values_, share);
    IntervalIntegrator nearer(layout_, index_, values, start_, history_);
    const smoothdae::Problem trial = nearer.problem();
    const Solver solver(trial, options());
    const bool is_consistent = solver.status() == smoothdae::Status::ok && trial.initialization;
    for (std::size_t i = 0; is_consistent && i < trial.initialization->unknowns.size(); ++i) {
      const bool is_sought = trial.initialization->unknowns[i] == Unknown::value;
      start_.y[i] = is_sought ? solver.state().y[i] : start_.y[i];
    }
    reached = is_consistent ? share : reached;
    step *= is_consistent ? 1.5 : 0.25;
  }
  return reached == 1;
}

Shot IntervalIntegrator::shoot() {
  const Shot shot = run({}, Recording::renew);
  const bool may_retry = shot.status == smoothdae::Status::inconsistent_start && index_ == 0;
  return may_retry && initialize_by_continuation() ? run({}, Recording::renew) : shot;
}

Shot IntervalIntegrator::shoot_along(const Seed& seed, double step) {
  std::vector<double> values(values_.begin(), values_.end());
  if (seed.quantity) {
    values[*seed.quantity] += step * layout_.quantities.rate_at(values_, *seed.quantity);
  }
  Node start = start_;
  for (const auto& [index, rate] : seed.y) {
    start.y[index] += step * rate;
  }
  return IntervalIntegrator(layout_, index_, values, start, history_).run({}, Recording::keep);
}

// Differences are central. Where one side fails, as it may beyond a bound, they are one-sided.
Shot IntervalIntegrator::differentiate(const std::vector<Seed>& seeds) {
  if (!seeds.empty() && layout_.options.gradients != Gradients::differences) {
    return run(seeds, Recording::renew);
  }
  const double step = layout_.options.difference_factor;
  Shot all;
  for (const Seed& seed : seeds) {
    Shot ahead = shoot_along(seed, step);
    Shot behind = ahead.was_stopped() ? ahead : shoot_along(seed, -step);
    const bool is_one_sided = ahead.ok() != behind.ok() && !behind.was_stopped();
    if (is_one_sided) {
      (ahead.ok() ? behind : ahead) = run({}, Recording::keep);
    }
    if (!ahead.ok() || !behind.ok()) {
      return behind.ok() ? ahead : behind;
    }
    add_multiple(ahead.outputs, -1, behind.outputs);
    base::scale(ahead.outputs, (is_one_sided ? 1 : 0.5) / step);
    all.derivatives.push_back(std::move(ahead.outputs));
  }
  return all;
}

Shot IntervalIntegrator::sample() {
  const auto count = static_cast<double>(layout_.options.samples);
  std::vector<double> times;
  for (std::size_t i = 0; i <= layout_.options.samples; ++i) {
    times.push_back(interval_.span.at(static_cast<double>(i) / count));
  }
  times.erase(std::unique(times.begin(), times.end()), times.end());
  const smoothdae::Result result = smoothdae::solve(problem(), times, options());
  // The input has passed its checks, so only its size can have been refused.
  if (result.status == smoothdae::Status::out_of_memory ||
      result.status == smoothdae::Status::invalid_input) {
    throw std::bad_alloc();
  }
  Shot shot;
  for (const State& state : result.outputs) {
    const ConstVector p = transform_.arguments(state.t).p;
    shot.samples.push_back({transform_.time_of(state.t), state.y});
    for (const Control& control : layout_.problem.controls) {
      shot.samples.back().controls.push_back(p[control.index]);
    }
  }
  return shot;
}

}  // namespace smoothdae::optimal
