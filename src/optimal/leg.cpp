#include "optimal/leg.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <new>

#include "linear/vectors.hpp"
#include "optimal/framed_model.hpp"
#include "optimal/functions.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae::optimal {
namespace {

// Gives each station's functions at its own time, and zeros at any other, such as the start.
class Timetable {
 public:
  void add(double time, Functions functions) {
    times_.push_back(time);
    functions_.push_back(std::move(functions));
  }

  Evaluation values(double tau, ConstVector y, ConstVector yp, ConstVector q, Vector f) const {
    std::ranges::fill(f, 0.0);
    const Functions* const due = at(tau);
    return due != nullptr ? due->values(tau, y, yp, q, f.first(due->count)) : Evaluation::ok;
  }

  Evaluation derivative(double tau, ConstVector y, ConstVector yp, ConstVector q,
                        Tangents all) const {
    const Functions* const due = at(tau);
    std::vector<Tangent> shortened(all.begin(), all.end());
    for (Tangent& d : shortened) {
      std::ranges::fill(d.result, 0.0);
      d.result = d.result.first(due != nullptr ? due->count : 0);
    }
    return due != nullptr ? due->derivative(tau, y, yp, q, shortened) : Evaluation::ok;
  }

 private:
  [[nodiscard]] const Functions* at(double tau) const {
    const auto found = std::ranges::lower_bound(times_, tau);
    const bool is_due = found != times_.end() && *found == tau;
    return is_due ? &functions_[static_cast<std::size_t>(found - times_.begin())] : nullptr;
  }

  std::vector<double> times_;
  std::vector<Functions> functions_;
};

}  // namespace

Leg::Leg(const Layout& layout, std::size_t interval, ConstVector values, Node& start,
         Ledger& ledger)
    : layout_(layout),
      number_(interval),
      interval_(layout.intervals[interval]),
      values_(values),
      start_(start),
      ledger_(ledger),
      frame_(layout, interval, values) {}

smoothdae::Problem Leg::problem() {
  const smoothdae::Problem& model = layout_.problem.model;
  const Span& span = interval_.span;
  smoothdae::Problem seen = framed(model, frame_);
  seen.t0 = span.start;
  seen.y0 = start_.y;
  for (std::size_t i = 0; i < layout_.problem.parameters.size() && number_ == 0; ++i) {
    if (const auto state = layout_.problem.parameters[i].initial_value_of) {
      seen.y0[*state] = values_[i];
    }
  }
  seen.initialization = layout_.initialization_of(number_);
  if (seen.initialization) {
    double& time_scale = seen.initialization->time_scale;
    time_scale = std::min(std::abs(time_scale), span.end - span.start);
    seen.yp0 = start_.yp;
    linear::scale(seen.yp0, frame_.at(span.start).pace);
  }
  return seen;
}

smoothdae::Options Leg::options() const {
  smoothdae::Options own = layout_.options.integration;
  own.stop_time = interval_.span.end;
  return own;
}

std::optional<std::size_t> Leg::state_started_by(const Influence& influence) const {
  const bool may = number_ == 0 && influence.kind == Influence::Kind::parameter;
  return may ? layout_.problem.parameters[influence.owner].initial_value_of : std::nullopt;
}

double Leg::rate_of(std::size_t quantity) const {
  return layout_.quantities[quantity].rate_at(values_[quantity]);
}

Direction Leg::direction_of(const Seed& seed) const {
  Direction direction{.y0 = seed.y, .scale = 1};
  const std::vector<Influence>& all = interval_.influences;
  const auto found = std::ranges::find(all, seed.quantity, &Influence::quantity);
  if (found != all.end()) {
    direction.parameters = {{static_cast<std::size_t>(found - all.begin()), 1}};
    if (const auto state = state_started_by(*found)) {
      direction.y0.push_back({*state, rate_of(found->quantity)});
    }
  }
  return direction;
}

Functions Leg::stack(const std::vector<Term>& terms) const {
  std::vector<Piece> pieces;
  pieces.reserve(terms.size());
  for (const Term& term : terms) {
    pieces.push_back({&layout_.functions[term.functions]});
  }
  return stacked(pieces);
}

// As derived quantities, whose sensitivities the solver finds by a derivative or by differences.
Functions Leg::at_the_stations() {
  const auto timetable = std::make_shared<Timetable>();
  Functions all;
  bool differentiates = true;
  for (const Station& station : interval_.stations) {
    if (!station.terms.empty()) {
      Functions functions = frame_.view(stack(station.terms));
      all.count = std::max(all.count, functions.count);
      differentiates = differentiates && functions.derivative;
      timetable->add(station.time, std::move(functions));
    }
  }
  if (all.count > 0) {
    all.values = std::bind_front(&Timetable::values, timetable);
  }
  if (all.count > 0 && differentiates) {
    all.derivative = std::bind_front(&Timetable::derivative, timetable);
  }
  return all;
}

// A record serves until it misses the tolerance, and then the interval is integrated afresh.
smoothdae::Result Leg::integrate(const smoothdae::Problem& problem, Renewal renewal) {
  std::vector<double> times;
  times.reserve(interval_.stations.size());
  for (const Station& station : interval_.stations) {
    times.push_back(station.time);
  }
  const auto solve_with = [&](const smoothdae::Options& chosen) {
    smoothdae::Result result = smoothdae::solve(problem, times, chosen);
    const auto directions = static_cast<std::int64_t>(problem.sensitivities.size());
    ledger_.statistics +=
        {1, 0, directions * result.statistics.sensitivity_evaluations, result.statistics};
    return result;
  };
  if (ledger_.record.steps() > 0) {
    smoothdae::Options replaying = options();
    replaying.replay = ledger_.record;
    smoothdae::Result result = solve_with(replaying);
    const bool is_outdated = result.status == smoothdae::Status::record_outdated;
    if (!is_outdated || renewal == Renewal::never) {
      result.status = is_outdated ? smoothdae::Status::ok : result.status;
      return result;
    }
  }
  smoothdae::Options afresh = options();
  afresh.record = layout_.options.replay && renewal == Renewal::allowed;
  smoothdae::Result result = solve_with(afresh);
  ledger_.record = result.ok() ? result.record : ledger_.record;
  return result;
}

// part(state) is the State itself, or one of its sensitivities.
template <class Part>
std::vector<double> Leg::yield_of(const smoothdae::Result& result, Part part) const {
  std::vector<double> yield(layout_.yield_size(number_));
  const auto scatter = [&](const std::vector<Term>& terms, ConstVector values) {
    for (const Term& term : terms) {
      const std::size_t count = layout_.functions[term.functions].count;
      for (std::size_t i = 0; i < count; ++i) {
        yield[term.entry(i)] += values[i];
      }
      values = values.subspan(count);
    }
  };
  scatter(layout_.integrands, part(result.last).quadratures);
  for (std::size_t s = 0; s < interval_.stations.size(); ++s) {
    scatter(interval_.stations[s].terms, part(result.outputs[s]).derived);
  }
  if (!interval_.jumps) {
    scatter({interval_.onward}, part(result.last).y);
  }
  return yield;
}

Shot Leg::run(const std::vector<Seed>& seeds, Renewal renewal) {
  smoothdae::Problem whole = problem();
  whole.quadratures = frame_.view(stack(layout_.integrands), Frame::Kind::rate);
  whole.derived = at_the_stations();
  for (const Seed& seed : seeds) {
    whole.sensitivities.push_back(direction_of(seed));
  }
  const smoothdae::Result result = integrate(whole, renewal);
  if (!result.ok()) {
    ++ledger_.statistics.failed_shots;
    return {result.status, result.message};
  }
  Shot shot{.yield = yield_of(result, std::identity()), .yp = result.last.yp};
  linear::scale(shot.yp, 1 / frame_.at(interval_.span.end).pace);
  for (std::size_t d = 0; d < seeds.size(); ++d) {
    shot.rates.push_back(yield_of(
        result, [d](const State& state) -> const Sensitivity& { return state.sensitivities[d]; }));
  }
  return shot;
}

// The model's guesses suit its own parameters. So this moves those to the design's in stages, and
// takes each stage's values as the guesses for the next.
bool Leg::approach_the_start() {
  Node guess = start_;
  double reached = 0;
  for (double stride = 0.25; reached < 1 && stride > 1e-3;) {
    const double share = std::min(reached + stride, 1.0);
    const std::vector<double> values = layout_.quantities.on_the_way_to(values_, share);
    Leg stage(layout_, number_, values, guess, ledger_);
    const smoothdae::Problem staged = stage.problem();
    const Solver solver(staged, options());
    const bool is_consistent = solver.status() == smoothdae::Status::ok && staged.initialization;
    for (std::size_t i = 0; is_consistent && i < staged.initialization->unknowns.size(); ++i) {
      const bool is_sought = staged.initialization->unknowns[i] == Unknown::value;
      guess.y[i] = is_sought ? solver.state().y[i] : guess.y[i];
    }
    reached = is_consistent ? share : reached;
    stride *= is_consistent ? 1.5 : 0.25;
  }
  start_ = guess;
  return reached == 1;
}

Shot Leg::shoot() {
  const Shot shot = run({}, Renewal::allowed);
  const bool may_mend = shot.status == smoothdae::Status::inconsistent_start && number_ == 0;
  return may_mend && approach_the_start() ? run({}, Renewal::allowed) : shot;
}

Shot Leg::differentiate(const std::vector<Seed>& seeds) {
  if (seeds.empty()) {
    return {};
  }
  return layout_.options.gradients == Gradients::differences ? take_differences(seeds)
                                                             : run(seeds, Renewal::allowed);
}

Shot Leg::shoot_along(const Seed& seed, double step) {
  std::vector<double> values(values_.begin(), values_.end());
  if (seed.quantity) {
    values[*seed.quantity] += step * rate_of(*seed.quantity);
  }
  Node start = start_;
  for (const auto& [index, rate] : seed.y) {
    start.y[index] += step * rate;
  }
  return Leg(layout_, number_, values, start, ledger_).run({}, Renewal::never);
}

// Where one side fails, as beyond a bound it may, the difference is taken to the other.
Shot Leg::take_differences(const std::vector<Seed>& seeds) {
  const double step = layout_.options.difference_factor;
  Shot all;
  for (const Seed& seed : seeds) {
    Shot ahead = shoot_along(seed, step);
    Shot behind = ahead.was_stopped() ? ahead : shoot_along(seed, -step);
    const bool is_one_sided = ahead.ok() != behind.ok() && !behind.was_stopped();
    if (is_one_sided) {
      (ahead.ok() ? behind : ahead) = run({}, Renewal::never);
    }
    if (!ahead.ok() || !behind.ok()) {
      return behind.ok() ? ahead : behind;
    }
    linear::add_multiple(ahead.yield, -1, behind.yield);
    linear::scale(ahead.yield, (is_one_sided ? 1 : 0.5) / step);
    all.rates.push_back(std::move(ahead.yield));
  }
  return all;
}

std::vector<Sample> Leg::samples() {
  const auto count = static_cast<double>(layout_.options.samples);
  std::vector<double> times;
  for (std::size_t i = 0; i <= layout_.options.samples; ++i) {
    times.push_back(interval_.span.at(static_cast<double>(i) / count));
  }
  times.erase(std::unique(times.begin(), times.end()), times.end());
  std::vector<Sample> all;
  const smoothdae::Result result = smoothdae::solve(problem(), times, options());
  // The input has passed its checks, so only its size can have been refused.
  if (result.status == smoothdae::Status::out_of_memory ||
      result.status == smoothdae::Status::invalid_input) {
    throw std::bad_alloc();
  }
  for (const State& state : result.outputs) {
    const Frame::Point at = frame_.at(state.t);
    all.push_back({frame_.time_of(state.t), state.y});
    for (const Control& control : layout_.problem.controls) {
      all.back().controls.push_back(at.p[control.index]);
    }
  }
  return all;
}

}  // namespace smoothdae::optimal
