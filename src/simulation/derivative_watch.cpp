#include "simulation/derivative_watch.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "base/status_text.hpp"
#include "diagnosis/wording.hpp"

namespace smoothdae::simulation {
namespace {

Report request_to_stop(const Engine& engine) {
  return failure(engine, Status::stopped, " the model asked to stop");
}

Report undeclared(const Engine& engine, const Switch& found) {
  const std::size_t unknowns = engine.ranks().total(engine.state.y.size());
  Diagnosis findings{.trouble = Trouble::discontinuity, .t = found.before};
  std::string name = "integrand " + std::to_string(found.row - unknowns);
  if (found.row < unknowns) {
    findings.equations = {{found.row, 1}};
    name = diagnosis::Vocabulary{.names = &engine.problem.names}.equation({found.row});
  }
  return {
      Status::not_differentiable,
      "at t = " + text(found.before) + " " + name +
          " jumps, and the time of that moves with y or the parameters, so the derivatives "
          "would be wrong. Declare the switch as an event, by a function that crosses zero there.",
      std::move(findings)};
}

// A model may switch at the stop time itself, which is no part of the run.
double before_the_stop(const Engine& engine, double t) {
  const std::optional<double> stop = engine.next_stop();
  return stop ? no_later_than(std::nextafter(*stop, -engine.direction * HUGE_VAL), t,
                              engine.direction)
              : t;
}

}  // namespace

void DerivativeWatch::begin(const Problem& problem) {
  scratch_.allocate(problem);
  slope_.resize(problem.events.crossings.empty() ? 0 : scratch_.y.size());
}

bool DerivativeWatch::was_stopped() {
  return found_ == Found::request_to_stop &&
         std::exchange(found_, Found::nothing) != Found::nothing;
}

bool DerivativeWatch::is_beyond_an_undeclared_switch(const Engine& engine, double t) const {
  return found_ == Found::undeclared_switch &&
         engine.direction * (t - switch_.after) > margin(engine) / 100;
}

std::optional<Report> DerivativeWatch::complaint(const Engine& engine) const {
  return is_beyond_an_undeclared_switch(engine, engine.state.t)
             ? std::optional(undeclared(engine, switch_))
             : std::nullopt;
}

std::optional<Report> DerivativeWatch::check_the_event(Engine& engine, std::size_t function,
                                                       double span) {
  SwitchProbe probe(engine, scratch_);
  const SwitchProbe::Flaw flaw = probe.flaw_of_the_event(function, typical_step(engine), span);
  if (probe.was_stopped() || flaw == SwitchProbe::Flaw::none) {
    return probe.was_stopped() ? std::optional(request_to_stop(engine)) : std::nullopt;
  }
  return failure(
      engine, Status::not_differentiable,
      " event function " + std::to_string(function) +
          (flaw == SwitchProbe::Flaw::jumps
               ? " jumps across zero, so its time has no derivative. Give a smooth function."
               : " only touches zero, as far as the tolerances can tell, so its time has no "
                 "derivative. Put the event at a level that the solution crosses."),
      {.t = engine.state.t});
}

std::optional<Report> DerivativeWatch::check_the_breakpoint(Engine& engine, double before,
                                                            double after) {
  const ModelTimes limits = std::exchange(engine.model_times, {});
  SwitchProbe probe(engine, scratch_);
  engine.model_times = limits;
  const std::optional<Switch> found = probe.moving_switch_between(before, after);
  if (probe.was_stopped()) {
    return request_to_stop(engine);
  }
  return found ? std::optional(undeclared(engine, *found)) : std::nullopt;
}

// Newton's last correction may carry a step across a switch that the model was never shown. And
// the model may switch a little after the root.
void DerivativeWatch::arrive_at_an_event(Engine& engine) {
  if (!is_on() || !engine.has_stepped() || is_at_a_switch(engine) ||
      (found_ != Found::nothing && found_ != Found::declared_switch)) {
    return;
  }
  SwitchProbe probe(engine, scratch_);
  const double t = engine.state.t;
  const double around = engine.direction * margin(engine);
  if (const auto found = probe.find(t - around, before_the_stop(engine, t + around))) {
    switch_ = *found;
    found_ = Found::declared_switch;
    if (!has_looked_) {
      engine.solution().interpolate(t, scratch_.y, slope_);
    }
  }
  found_ = probe.was_stopped() ? Found::request_to_stop : found_;
}

// An event and a switch that lie this close are one.
double DerivativeWatch::margin(const Engine& engine) {
  const method::DenseOutput solution = engine.solution();
  return 1e-2 * std::abs(solution.last_step()) + 1000 * round_off * std::abs(solution.node(0));
}

bool DerivativeWatch::is_at_a_switch(const Engine& engine) const {
  return found_ == Found::declared_switch &&
         std::abs(engine.state.t - switch_.after) <= 2 * margin(engine);
}

double DerivativeWatch::time_beyond(const Engine& engine) const {
  return no_later_than(engine.next_stop(), switch_.after + engine.direction * margin(engine) / 100,
                       engine.direction);
}

double DerivativeWatch::typical_step(const Engine& engine) const {
  const double mean = engine.memory.state.step.recent_span / 32;
  return is_at_a_switch(engine) ? engine.direction * mean : engine.typical_step();
}

void DerivativeWatch::look_for_a_switch(Engine& engine) {
  SwitchProbe probe(engine, scratch_);
  const method::DenseOutput solution = engine.solution();
  const double around = engine.direction * margin(engine);
  const double end = before_the_stop(engine, solution.node(0));
  std::optional<Switch> found = probe.find(solution.node(1) - around, end);
  // The steps before a short one may have ended just beyond a switch that they never saw.
  if (!found && doubtful_stretch_ > 0) {
    found = probe.find(solution.node(1) - 1500 * around, end);
  }
  if (found) {
    // An event that an earlier step has passed can no longer restart the run.
    const double first = no_later_than(engine.memory.state.roots.t_searched, found->before - around,
                                       -engine.direction);
    const bool is_declared = probe.has_an_event_between(first, found->after + around);
    if (found = is_declared ? found : probe.if_the_last_found_moves(*found); found) {
      switch_ = *found;
      found_ = is_declared ? Found::declared_switch : Found::undeclared_switch;
    }
  }
  found_ = probe.was_stopped() ? Found::request_to_stop : found_;
}

// A sensitivity that has just begun is smaller than it will be, so its slope counts too at first.
// `has_slope` tells whether the scratch holds the whole y', which all directions share.
void DerivativeWatch::follow_the_size(Engine& engine, std::size_t k, bool& has_slope) {
  problem::AugmentedState& augmented = engine.augmented;
  const run::State& run = engine.memory.state;
  const auto reach_of = [&](ConstVector whole) {
    return engine.reach(engine.solution().last_value(), augmented.blocks.block(whole, k + 1));
  };
  double& least = augmented.findings.reaches[k];
  least = std::min(least, reach_of(engine.solution().last_value()));
  const double ahead = run.step.time_scale - 10 * std::abs(run.grid.t - run.grid.origin);
  double reach = least;
  if (ahead > 0) {
    if (!std::exchange(has_slope, true)) {
      engine.solution().interpolate(run.grid.t, scratch_.y, scratch_.yp);
    }
    reach = std::min(reach, reach_of(scratch_.yp) / ahead);
  }
  const double natural = augmented.scales[k];
  double scale = problem::scale_for_errors(natural, reach);
  if (int& is_genuine = augmented.findings.is_genuine[k];
      scale > natural && is_genuine == 0 && problem::may_be_round_off(natural, reach)) {
    has_slope = false;
    SwitchProbe probe(engine, scratch_);
    is_genuine = probe.has_a_true_effect(engine.problem.sensitivities[k], 1e-3 * scale) ? 1 : 0;
    found_ = probe.was_stopped() ? Found::request_to_stop : found_;
    scale = is_genuine != 0 ? scale : natural;
  }
  augmented.findings.scales[k] = scale;
  augmented.set_tolerance(k, scale);
}

DerivativeWatch::Observer::Observer(DerivativeWatch& watch, Engine& engine)
    : watch_(watch), engine_(engine), other_(engine.observer) {
  engine.observer = watch.is_on() ? this : other_;
}

void DerivativeWatch::Observer::before_step(std::int64_t steps, const method::DenseOutput& solution,
                                            method::StepBounds& bounds) {
  const run::State& run = engine_.memory.state;
  failures_ = run.statistics.failed;
  was_suspect_ = run.control.suspect_stretch > 0;
  watch_.found_ = watch_.found_ == Found::declared_switch ? Found::nothing : watch_.found_;
  if (!watch_.slope_.empty() && watch_.doubtful_stretch_ == 0) {
    solution.interpolate(run.grid.t, watch_.scratch_.y, watch_.slope_);
  }
  bool has_slope = false;
  for (std::size_t k = 0; k < engine_.augmented.blocks.directions; ++k) {
    if (watch_.found_ != Found::request_to_stop && engine_.augmented.scales[k] < 1 &&
        !engine_.problem.sensitivities[k].scale) {
      watch_.follow_the_size(engine_, k, has_slope);
    }
  }
  if (other_ != nullptr) {
    other_->before_step(steps, solution, bounds);
  }
}

// The change of slope in the last step, relative to the slope.
double DerivativeWatch::Observer::bend() const {
  const method::Scratch& scratch = engine_.memory.workspace.step;
  const std::size_t size = scratch.blocks.stride();
  const WeightedNorm norm(scratch.inverse_weights, size, engine_.ranks());
  return norm(std::span(scratch.correction).first(size)) /
         (std::abs(engine_.memory.state.step.last_step) * norm(engine_.whole_yp().first(size)));
}

// A switch causes a large error, unless the steps were short already. Then it bends the solution
// far more than so short a step would. Steps just before it may already take the slope of its far
// side.
bool DerivativeWatch::Observer::after_step(const method::DenseOutput& solution) {
  const run::State& run = engine_.memory.state;
  const double step = std::abs(run.step.last_step);
  const double found = bend();
  double& doubtful = watch_.doubtful_stretch_;
  const bool was_doubtful = doubtful > 0;
  doubtful = std::max(doubtful - step, 0.0);
  if (!was_doubtful && found > 1e3 * step / run.step.recent_span + 1e-6 &&
      1e3 * step < run.step.recent_span) {
    doubtful = 100 * step;
  }
  const bool is_suspect = was_doubtful || doubtful > 0 || found > 0.03 || was_suspect_ ||
                          run.control.suspect_stretch > 0 || run.statistics.failed > failures_;
  watch_.has_looked_ = is_suspect;
  if (is_suspect && watch_.found_ == Found::nothing) {
    watch_.look_for_a_switch(engine_);
  }
  const bool pauses = other_ != nullptr && other_->after_step(solution);
  return pauses || watch_.found_ == Found::request_to_stop ||
         watch_.is_beyond_an_undeclared_switch(engine_, run.grid.t);
}

}  // namespace smoothdae::simulation
