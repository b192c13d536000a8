#include "api/gradient/forward_sweep.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "api/solver_implementation.hpp"

namespace smoothdae::api {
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
      linear::mark_as_unset(values);
      answer = values.empty() ? answer : integrand.values(t, y, yp, p, values);
      f[k] = std::accumulate(values.begin(), values.end(), 0.0);
    }
    return answer;
  };
  return most_values == 0 ? Functions{} : Functions{objectives.size(), sums};
}

Solver solver_for(Problem problem, double t_end, const std::vector<Objective>& objectives,
                  Options options) {
  problem.sensitivities.clear();
  problem.derived = {};
  problem.quadratures = integrals_of(objectives);
  options.stop_time = t_end;
  if (problem.quadratures.count == 0) {
    options.quadratures = {};
  }
  return Solver(std::move(problem), std::move(options));
}

}  // namespace

ForwardSweep::ForwardSweep(const Problem& problem, double t_end,
                           const std::vector<Objective>& objectives, const Options& options)
    : solver_(solver_for(problem, t_end, objectives, options)),
      t_end_(t_end),
      max_steps_(options.max_steps) {
  solver_.implementation_->observer = this;
}

Status ForwardSweep::advance(adjoint::Trajectory& trajectory, std::size_t bytes) {
  Solver::Implementation& run = *solver_.implementation_;
  trajectory_ = &trajectory;
  bytes_ = bytes;
  Status status = Status::event;
  while (status == Status::event) {
    run.options.max_steps = max_steps_ - run.run_state.statistics.steps;
    status = solver_.advance_to(t_end_);
    if (status == Status::event && (run.jump_is_due() || run.problem.events.terminal)) {
      trajectory.end_at(run.state.t, {run.event(), run.crossed});
      status = run.problem.events.terminal ? Status::ok : status;
    }
  }
  if (status == Status::ok && trajectory.stretches().empty()) {
    trajectory.begin(run.state.t, run.state.y, run.state.yp, t_end_ < run.state.t ? -1 : 1);
  }
  return status;
}

bool ForwardSweep::has_ended() const {
  return solver_.status() == Status::event || solver_.state().t == t_end_;
}

void ForwardSweep::before_step(std::int64_t /*steps*/, bdf::StepBounds& /*bounds*/) {
  const bdf::History history = solver_.implementation_->history();
  if (history.grid().order == 0 || trajectory_->stretches().empty()) {
    trajectory_->begin(history);
  }
}

bool ForwardSweep::after_step() {
  trajectory_->add_step(solver_.implementation_->history());
  return trajectory_->bytes() >= bytes_;
}

void ForwardSweep::save(adjoint::Writer write) {
  solver_.implementation_->for_each_changing(write);
}

void ForwardSweep::load(adjoint::Reader read) {
  Solver::Implementation& run = *solver_.implementation_;
  earlier_ += run.run_state.statistics;
  run.for_each_changing(read);
  run.run_state.statistics = {.steps = run.run_state.statistics.steps};
  earlier_.steps -= run.run_state.statistics.steps;
  run.options.trace = nullptr;
}

Statistics ForwardSweep::statistics() const {
  Statistics all = earlier_;
  return all += solver_.statistics();
}

}  // namespace smoothdae::api
