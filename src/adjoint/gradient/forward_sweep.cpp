#include "adjoint/gradient/forward_sweep.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "problem/events.hpp"
#include "run/regularity.hpp"

namespace smoothdae::adjoint {
namespace {

Functions integrals_of(const std::vector<Objective>& objectives) {
  std::size_t most_values = 0;
  for (const Objective& objective : objectives) {
    most_values = std::max(most_values, objective.integrand.count);
  }
  const auto sums = [&objectives, room = std::vector<double>(most_values)](
                        double t, ConstVector y, ConstVector yp, ConstVector p, Vector f) mutable {
    Evaluation answer = Evaluation::ok;
    for (std::size_t k = 0; k < objectives.size() && answer == Evaluation::ok; ++k) {
      const Functions& integrand = objectives[k].integrand;
      const Vector values = std::span(room).first(integrand.count);
      mark_as_unset(values);
      answer = values.empty() ? answer : integrand.values(t, y, yp, p, values);
      f[k] = std::accumulate(values.begin(), values.end(), 0.0);
    }
    return answer;
  };
  return most_values == 0 ? Functions{} : Functions{objectives.size(), sums};
}

}  // namespace

void prepare_the_forward_run(Problem& problem, Options& options, double t_end,
                             const std::vector<Objective>& objectives) {
  problem.sensitivities.clear();
  problem.derived = {};
  problem.quadratures = integrals_of(objectives);
  options.stop_time = t_end;
  if (problem.quadratures.count == 0) {
    options.quadratures = {};
  }
}

Options options_for_the_way_back(Options options, simulation::Engine& forward) {
  if (options.atol.is_automatic()) {
    std::vector<double> atol = forward.scales.lasting_tolerances();
    atol.resize(forward.state.y.size());
    options.atol = std::move(atol);
  }
  if (forward.problem.indices.empty() && options.excluded_from_error_test.empty() &&
      forward.has_stepped()) {
    const std::vector<int> indices = forward.with_integrator(
        problem::Purpose::stepping, forward.options.stop_time,
        [](run::Integrator& integrator, auto& /*model*/) {
          return run::apparent_indices(integrator.context(), integrator.solution());
        });
    for (std::size_t j = 0; j < indices.size(); ++j) {
      if (indices[j] > 1) {
        options.excluded_from_error_test.push_back(j);
      }
    }
  }
  return options;
}

ForwardSweep::ForwardSweep(simulation::Simulation& simulation, double t_end, bool separates_jumps)
    : simulation_(simulation),
      engine_(simulation.engine),
      t_end_(t_end),
      max_steps_(engine_.options.max_steps) {
  engine_.observer = this;
  simulation_.watch_for_switches();
  simulation_.before_crossing = [this](std::optional<std::size_t> jump) {
    return end_the_stretch(
        {jump ? Ending::Cause::timed_jump : Ending::Cause::breakpoint, jump.value_or(0)},
        jump.has_value());
  };
  if (separates_jumps) {
    simulation_.between_jumps = [this](std::size_t function) {
      return end_the_stretch(ending_at_the_event(Ending::Cause::further_jump, function), true);
    };
  }
}

Ending ForwardSweep::ending_at_the_event(Ending::Cause cause, std::size_t function) const {
  Ending ending{cause, function, engine_.crossed,
                simulation_.is_at_a_switch() ? engine_.state.yp : std::vector<double>(),
                std::abs(simulation_.typical_step())};
  if (simulation_.between_jumps && cause != Ending::Cause::induced_event) {
    std::ranges::fill(ending.crossed, 0);
    ending.crossed[function] = engine_.crossed[function];
  }
  return ending;
}

Status ForwardSweep::advance(Trajectory& trajectory, std::size_t bytes) {
  const State& state = engine_.state;
  trajectory_ = &trajectory;
  bytes_ = bytes;
  Status status = Status::event;
  while (status == Status::event) {
    engine_.options.max_steps = max_steps_ - engine_.statistics().steps;
    status = simulation_.run_to(t_end_, false);
    const bool terminal =
        status == Status::event && problem::is_terminal(engine_.problem.events, engine_.crossed);
    if (status == Status::event &&
        (simulation_.phase() == simulation::Phase::jump_is_due || terminal)) {
      const auto cause =
          simulation_.event_is_induced() ? Ending::Cause::induced_event : Ending::Cause::event;
      const Status ended = end_the_stretch(ending_at_the_event(cause, simulation_.event()), true);
      if (ended != Status::ok) {
        return simulation_.report(
            simulation::failure(engine_, ended, " the slopes at an event could not be found"));
      }
      if (terminal) {
        return Status::ok;
      }
    }
  }
  if (status == Status::ok && !engine_.has_stepped()) {
    trajectory.add_instant(state, engine_.typical_step(), engine_.model_times);
  }
  return status;
}

// A restart that no step has followed gets a stretch of its own.
Status ForwardSweep::end_the_stretch(Ending ending, bool time_moves) {
  const State& state = engine_.state;
  if (!engine_.has_stepped()) {
    std::vector<double> acceleration(time_moves ? state.y.size() : 0);
    if (const Status status = time_moves ? simulation_.find_acceleration(acceleration) : Status::ok;
        status != Status::ok) {
      return status;
    }
    trajectory_->add_instant(state, engine_.typical_step(), engine_.model_times,
                             std::move(acceleration));
  }
  trajectory_->end_at(state.t, std::move(ending));
  return Status::ok;
}

bool ForwardSweep::has_ended() const {
  return simulation_.report().status == Status::event || engine_.state.t == t_end_;
}

void ForwardSweep::before_step(std::int64_t /*steps*/, const method::DenseOutput& solution,
                               method::StepBounds& /*bounds*/) {
  if (!solution.grid().has_stepped() || trajectory_->stretches().empty()) {
    trajectory_->begin(solution);
    trajectory_->limit_the_model_time(engine_.model_times);
  }
}

bool ForwardSweep::after_step(const method::DenseOutput& solution) {
  trajectory_->add_step(solution);
  return trajectory_->bytes() >= bytes_;
}

void ForwardSweep::drop_the_matrices() {
  engine_.memory.state.matrix = {};
  engine_.forget_the_pattern();
}

void ForwardSweep::save(storage::Writer& archive) {
  drop_the_matrices();
  simulation_.changing_fields(archive);
}

void ForwardSweep::load(storage::Reader& archive) {
  Statistics& counts = engine_.statistics();
  earlier_ += counts;
  simulation_.changing_fields(archive);
  drop_the_matrices();
  counts = {.steps = counts.steps};
  earlier_.steps -= counts.steps;
  engine_.options.trace = nullptr;
}

}  // namespace smoothdae::adjoint
