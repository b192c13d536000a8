#include "smoothdae/solver.hpp"

#include <algorithm>
#include <cmath>
#include <new>
#include <stdexcept>
#include <utility>

#include "api/problem_model.hpp"
#include "api/validation.hpp"
#include "solver/causes.hpp"
#include "solver/run.hpp"

namespace smoothdae {

using api::Complaint;
using api::text;

// Owns the memory that each call lends to a solver::Run. Every member copies as a value.
class Solver::Implementation {
 public:
  Implementation(Problem given_problem, Options given_options);

  Status advance(double t_out, bool single_step);
  Status restart(const State& from);
  Status set_options(Options changed);
  std::optional<State> interpolate(double t);

  Problem problem;
  Options options;
  State state;
  solver::RunState run_state;
  Status status = Status::ok;
  std::string message;

 private:
  Status prepare();
  Complaint allocate();
  [[nodiscard]] Complaint check_request(double t_out) const;
  Status run(double t_out, bool single_step);
  Status conclude(const solver::Outcome& outcome, double t_out, double excess_accuracy);
  Status report(Status outcome, std::string explanation = {});
  [[nodiscard]] linear::Shape shape() const { return {problem.y0.size(), problem.band}; }
  [[nodiscard]] bool has_stepped() const { return run_state.statistics.steps > 0; }

  Complaint unusable_;  // Why no run can be made, if that is so.
  std::vector<double> history_;
  std::vector<double> matrix_;
  std::vector<double> mass_;
  solver::Workspace workspace_;
};

Solver::Implementation::Implementation(Problem given_problem, Options given_options)
    : problem(std::move(given_problem)),
      options(std::move(given_options)),
      state{problem.t0, problem.y0, problem.yp0} {
  prepare();
}

Status Solver::Implementation::prepare() {
  unusable_ = api::check_problem(problem);
  if (!unusable_) {
    unusable_ = api::check_options(options, shape().size);
  }
  if (!unusable_) {
    unusable_ = allocate();
  }
  return unusable_ ? report(Status::invalid_input, *unusable_) : report(Status::ok);
}

Complaint Solver::Implementation::allocate() {
  const linear::Shape system = shape();
  // A full dF/dy' is found by differences, which whoever writes a Jacobian wants to be spared.
  const std::size_t mass_width = problem.jacobian
                                     ? linear::MassMatrix::narrow_width
                                     : std::max(linear::MassMatrix::narrow_width, system.width());
  try {
    matrix_.resize(system.padded_storage());
    mass_.resize(mass_width * system.size);
    history_.resize((bdf::highest_order + 1) * system.size);
    workspace_.reshape(system);
    return std::nullopt;
  } catch (const std::bad_alloc&) {
  } catch (const std::length_error&) {
  }
  return "there is no memory for matrices of " + std::to_string(system.padded_width()) + " by " +
         std::to_string(system.size) + " entries; a narrower band needs less";
}

Complaint Solver::Implementation::check_request(double t_out) const {
  if (unusable_) {
    return unusable_;
  }
  if (!std::isfinite(t_out)) {
    return "the output time is " + text(t_out) + ", but must be finite";
  }
  const double wanted_direction = t_out < state.t ? -1 : 1;
  const double direction = has_stepped() ? run_state.grid.direction() : wanted_direction;
  if (direction * (t_out - state.t) < 0) {
    return "the output time " + text(t_out) + " lies behind the present time " + text(state.t);
  }
  const double reached = has_stepped() ? run_state.grid.t : state.t;
  if (t_out != state.t && direction * (options.stop_time.value_or(reached) - reached) < 0) {
    return "stop_time is " + text(*options.stop_time) + ", but the solver has already reached " +
           text(reached);
  }
  return std::nullopt;
}

Status Solver::Implementation::advance(double t_out, bool single_step) {
  if (Complaint complaint = check_request(t_out)) {
    return report(Status::invalid_input, std::move(*complaint));
  }
  return t_out == state.t ? report(Status::ok) : run(t_out, single_step);
}

Status Solver::Implementation::run(double t_out, bool single_step) {
  api::ProblemModel model(problem, options);
  const bdf::StepBounds bounds{options.stop_time, options.max_step, options.max_order};
  solver::Run run(model, {options.controller, bounds},
                  {run_state, history_, {shape(), matrix_, mass_}, state.y, state.yp, workspace_});
  // Until a step succeeds every call starts afresh, since the options may have been mended.
  if (!has_stepped() && run.start(state.t, t_out, options.first_step) != Status::ok) {
    return report(Status::invalid_input,
                  "an initial error weight rtol*|y| + atol is not a positive number: give a "
                  "positive atol to each component that starts at 0");
  }
  solver::Outcome outcome;
  try {
    outcome = run.advance({.t_returned = state.t,
                           .t_out = t_out,
                           .single_step = single_step,
                           .max_steps = options.max_steps});
  } catch (...) {
    state.t = run_state.grid.t;
    run.interpolate(state.t);
    report(Status::stopped, "at t = " + text(state.t) + " a callback threw an exception");
    throw;
  }
  const bool too_tight = outcome.status() == Status::too_much_accuracy;
  return conclude(outcome, t_out, too_tight ? run.excess_accuracy() : 0);
}

Status Solver::Implementation::conclude(const solver::Outcome& outcome, double t_out,
                                        double excess_accuracy) {
  state.t = outcome.t;
  if (outcome.status() == Status::ok) {
    const bool held_back = outcome.arrival == solver::Arrival::stop_time && outcome.t != t_out;
    return report(held_back ? Status::stop_time : Status::ok);
  }
  std::string explanation = "at t = " + text(state.t) +
                            ", with h = " + text(run_state.step.next_step) + ", " +
                            std::string(solver::cause_of(outcome.status()));
  if (excess_accuracy > 0) {
    explanation += ": raise them by a factor above " + text(std::ceil(excess_accuracy));
  }
  return report(outcome.status(), std::move(explanation));
}

Status Solver::Implementation::restart(const State& from) {
  if (Complaint complaint = unusable_ ? unusable_ : api::check_restart(from, shape().size)) {
    return report(Status::invalid_input, std::move(*complaint));
  }
  state = from;
  run_state = {};
  options.stop_time.reset();
  return report(Status::ok);
}

Status Solver::Implementation::set_options(Options changed) {
  if (Complaint complaint = api::check_options(changed, shape().size)) {
    return report(Status::invalid_input, std::move(*complaint));
  }
  if (changed.controller != options.controller) {
    run_state.control = {.order = {.settled = true}};
    run_state.matrix.cj_factored = 0;
  }
  options = std::move(changed);
  return unusable_ ? prepare() : report(Status::ok);
}

std::optional<State> Solver::Implementation::interpolate(double t) {
  if (!has_stepped()) {
    return t == state.t && !unusable_ ? std::optional(state) : std::nullopt;
  }
  // The step's start is known only as a difference, so allow for the rounding of that.
  const bdf::Grid& grid = run_state.grid;
  const double back = grid.direction() * (grid.t - t);
  const double step = std::abs(grid.psi[0]);
  if (!(back >= 0 && back <= step + 2 * linear::round_off * (std::abs(grid.t) + step)) &&
      t != state.t) {
    return std::nullopt;
  }
  State result = state;
  result.t = t;
  bdf::History(run_state.grid, history_, shape().size).interpolate(t, result.y, result.yp);
  return result;
}

Status Solver::Implementation::report(Status outcome, std::string explanation) {
  status = outcome;
  message = std::move(explanation);
  return status;
}

Solver::Solver(Problem problem, Options options)
    : implementation_(std::make_unique<Implementation>(std::move(problem), std::move(options))) {}

Solver::Solver(const Solver& other)
    : implementation_(std::make_unique<Implementation>(*other.implementation_)) {}

Solver::Solver(Solver&& other) noexcept = default;

Solver& Solver::operator=(const Solver& other) {
  if (this != &other) {
    implementation_ = std::make_unique<Implementation>(*other.implementation_);
  }
  return *this;
}

Solver& Solver::operator=(Solver&& other) noexcept = default;

Solver::~Solver() = default;

Status Solver::advance_to(double t) {
  return implementation_->advance(t, false);
}

Status Solver::step_towards(double t) {
  return implementation_->advance(t, true);
}

std::optional<State> Solver::interpolate(double t) const {
  return implementation_->interpolate(t);
}

Status Solver::restart(const State& state) {
  return implementation_->restart(state);
}

Status Solver::set_options(Options options) {
  return implementation_->set_options(std::move(options));
}

const Options& Solver::options() const {
  return implementation_->options;
}

const State& Solver::state() const {
  return implementation_->state;
}

const Statistics& Solver::statistics() const {
  return implementation_->run_state.statistics;
}

double Solver::last_step() const {
  return implementation_->run_state.step.last_step;
}

int Solver::last_order() const {
  return implementation_->run_state.grid.order;
}

Status Solver::status() const {
  return implementation_->status;
}

const std::string& Solver::message() const {
  return implementation_->message;
}

}  // namespace smoothdae
