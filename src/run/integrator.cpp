#include "run/integrator.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/model_times.hpp"
#include "method/weights.hpp"
#include "run/regularity.hpp"

namespace smoothdae::run {
namespace {

// The first step covers at most this share of the way to the first output time, as in DASPK.
constexpr double first_share = 0.001;
// After a discontinuity it may be as long as the gaps between samples were before, up to this
// share.
constexpr double largest_share = 0.01;

method::Settings of_the_method(const Settings& settings) {
  method::Settings own = settings.method;
  own.seeks_roots = settings.roots.model != nullptr;
  return own;
}

}  // namespace

void Workspace::reshape(const Shape& shape, const Blocks& blocks,
                        std::optional<std::size_t> krylov_dimension, std::size_t root_functions) {
  step.resize(blocks);
  roots.resize(root_functions);
  if (krylov_dimension) {
    krylov.reshape(shape.size, *krylov_dimension);
  } else {
    factors.reshape(shape);
    step.make_room_for_probes();
  }
}

Integrator::Integrator(base::Model& model, const Settings& settings, const Memory& memory)
    : state_(memory.state),
      bounds_(settings.bounds),
      strictness_(settings.method.strictness),
      resolution_(settings.method.controller.resolution),
      observer_(settings.observer),
      has_roots_(settings.roots.model != nullptr),
      bridges_gaps_(settings.bridges_gaps),
      screens_for_singularity_(settings.method.controller.newton != NewtonMode::classic &&
                               !model.only_feeds_quadratures() &&
                               memory.workspace.step.blocks.state > 0),
      equations_(model, state_.statistics),
      linear_solver_(make_solver(settings, memory)),
      context_{
          model,
          equations_,
          std::visit([](auto& solver) -> linear::LinearSolver& { return solver; }, linear_solver_),
          memory.workspace.step,
          state_,
          state_.statistics,
          memory.y,
          memory.yp},
      method_(context_, of_the_method(settings), memory.history),
      roots_(settings.roots, solution(), memory.y, memory.yp, state_.roots, memory.workspace.roots,
             state_.statistics),
      progress_(settings.progress != nullptr ? *settings.progress : own_progress_) {
  context_.scratch.custom_norm = settings.custom_norm;
  context_.scratch.ranks = model.ranks();
}

Integrator::AnySolver Integrator::make_solver(const Settings& settings, const Memory& memory) {
  if (settings.krylov != nullptr) {
    return AnySolver(std::in_place_type<linear::KrylovSolver>, equations_, *settings.krylov,
                     settings.gmres, state_.matrix, memory.workspace.krylov, state_.statistics);
  }
  const auto direct = [&](auto type) {
    return AnySolver(type, equations_, memory.matrices, state_.matrix, memory.workspace.factors,
                     state_.statistics);
  };
  return memory.matrices.sparse != nullptr ? direct(std::in_place_type<linear::SparseSolver>)
                                           : direct(std::in_place_type<linear::DenseSolver>);
}

void Integrator::extend(sensitivity::Model& model,
                        const sensitivity::DifferenceSettings& differences,
                        sensitivity::Scratch& scratch, SensitivityCorrector corrector,
                        method::Tested tested) {
  auxiliary_equations_.emplace(model, differences, context_.model, context_.scratch.blocks,
                               state_.statistics, scratch);
  context_.auxiliary = {&*auxiliary_equations_, corrector, tested};
}

Status Integrator::start(double t, double t_out, std::optional<double> first_step,
                         double span_before) {
  if (const Status status = method::weigh(context_.model, context_.y, context_.scratch);
      status != Status::ok) {
    return status;
  }
  const double direction = t_out < t ? -1 : 1;
  state_.clear_all_but_the_matrix();
  if (span_before == 0) {
    state_.matrix = {};
  }
  progress_ = {};
  state_.roots.t_searched = t;
  method_->start(t, direction);
  method::allow_for_indices(context_.model.indices(), first_share, context_.scratch);
  const double gap = span_before > 0 ? resolution_ * span_before / std::abs(t_out - t) : 0;
  const double share = std::clamp(gap, first_share, largest_share);
  const double step = first_step ? *first_step : automatic_first_step(t, t_out, share);
  method::StepSizes& sizes = state_.step;
  sizes.time_scale = std::max(std::abs(t_out - t), first_step ? 0 : step / share);
  sizes.next_step = direction * std::min(step, bounds_.max_step);
  // So the samples inside steps are at first as far apart as the first step may be long. After a
  // restart they need be no closer than they were before it.
  sizes.recent_span =
      std::max(share * sizes.time_scale / resolution_, std::min(span_before, sizes.time_scale));
  return Status::ok;
}

// DASPK's short first step wastes a dozen more in growing, and in a variable of index 2 it
// magnifies round-off until Newton's iteration cannot converge. So a bold one is taken where the
// tolerances are tightened, and where variables are left out of the error test, since those usually
// have index 2.
double Integrator::automatic_first_step(double t, double t_out, double share) const {
  const method::Scratch& scratch = context_.scratch;
  const WeightedNorm norm = scratch.error_norm();
  const bool bold =
      strictness_ < 1 || !scratch.ranks.all(std::ranges::equal(
                             scratch.blocks.part(scratch.tested_weights(), Part::state),
                             scratch.blocks.part(scratch.inverse_weights, Part::state)));
  const double size = norm(scratch.state_of(context_.y));
  double slope = norm(scratch.state_of(context_.yp));
  if (const method::Tested tested = context_.auxiliary.tested; tested.in_first_step) {
    slope = std::max(slope, method::largest_auxiliary_norm(scratch, context_.yp,
                                                           scratch.tested_weights(), tested));
  }
  const double part = std::abs(share * t_out - share * t);  // t_out - t could overflow.
  // A restart begins slightly off the constraints, and a tiny step would turn that into a kick. So
  // with declared indices an output time that happens to lie just ahead does not set the step.
  const double bound = context_.model.indices().empty() ? part : std::max(part, 1e-5 * std::abs(t));
  return method::first_step_length(bold ? size / strictness_ : 0, slope / strictness_, bound);
}

Outcome Integrator::advance(const Request& request) {
  own_progress_ = {};
  const Outcome outcome = step_until_answered(request);
  // Every step is finite, but the polynomial between two need not be.
  const Status check = context_.scratch.ranks.agree(non_finite_unless(all_finite(context_.y)));
  const bool spoils =
      check == Status::stopped || (outcome.status() == Status::ok && check != Status::ok);
  return spoils ? arrive(Arrival::end_of_step, state_.grid.t, {check}) : outcome;
}

// `steps` have been taken in this call so far.
method::StepOutcome Integrator::take_a_step(std::int64_t steps, double t_out) {
  if (observer_ != nullptr) {
    observer_->before_step(steps, solution(), bounds_);
    if (observer_->was_stopped()) {
      return {Status::stopped};
    }
  }
  Status status = progress_.has_stalled(state_) ? Status::stalled : Status::ok;
  if (state_.statistics.steps == 1 && state_.grid.has_stepped() && screens_for_singularity_) {
    status = screen_for_singularity(context_, solution(), t_out - state_.grid.origin);
  }
  return status == Status::ok ? method_->step(bounds_) : method::StepOutcome{status};
}

Outcome Integrator::step_until_answered(const Request& request) {
  if (const std::optional<Outcome> answer = answer_without_a_step(request)) {
    return *answer;
  }
  for (std::int64_t steps = 0; steps < request.max_steps; ++steps) {
    const method::StepOutcome last = take_a_step(steps, request.t_out);
    if (last.status != Status::ok) {
      return end_at_a_failure(last);
    }
    const bool pauses = observer_ != nullptr && observer_->after_step(solution());
    if (pauses && observer_->was_stopped()) {
      return stop_for_the_observer(request);
    }
    if (const std::optional<Outcome> answer = answer_after_a_step(request)) {
      return *answer;
    }
    if (pauses) {
      return arrive(Arrival::end_of_step, state_.grid.t);
    }
  }
  return arrive(Arrival::end_of_step, state_.grid.t, {Status::too_many_steps});
}

// The last step has yet to be searched for roots and outputs, so the run stands at its start.
Outcome Integrator::stop_for_the_observer(const Request& request) const {
  const double start = has_roots_ ? state_.roots.t_searched : solution().node(1);
  return arrive(Arrival::end_of_step,
                no_later_than(request.t_returned, start, -state_.grid.direction()),
                {Status::stopped});
}

double Integrator::root_tolerance() const {
  const method::StepSizes& step = state_.step;
  return method::stop_tolerance(state_.grid.t,
                                step.last_step != 0 ? step.last_step : step.next_step);
}

bool Integrator::root_function_stays_zero(double at_least) {
  return roots_.stays_zero(std::max(root_tolerance(), at_least));
}

std::optional<Outcome> Integrator::look_for_a_root(const Request& request) {
  // The last step stands for the gap of round-off that it may have left to the stop time.
  const bool has_a_gap = at_stop_time() && distance_past(*bounds_.stop_time) < 0;
  const double limit = no_later_than(request.t_out, has_a_gap ? *bounds_.stop_time : state_.grid.t,
                                     state_.grid.direction());
  const Status status = roots_.search(limit, root_tolerance());
  if (status == Status::ok) {
    return std::nullopt;
  }
  return arrive(Arrival::root, state_.roots.t_searched,
                {status == Status::event ? Status::ok : status});
}

// A root may lie at the very edge of the model's domain, as where a tank with a square root runs
// empty. The steps then close in on it until they are round-off, and never pass it. If it lies
// within a thousand of the shortest steps, the last good point is taken for it.
Outcome Integrator::end_at_a_failure(const method::StepOutcome& failure) {
  const double t = state_.grid.t;
  const bool may_be_at_an_edge = is_outside_the_domain(failure.status) ||
                                 method::may_be_the_start(failure.status) ||
                                 failure.status == Status::singular_matrix;
  if (!has_roots_ || !may_be_at_an_edge || !state_.grid.has_stepped() ||
      state_.roots.t_searched != t) {
    return arrive(Arrival::end_of_step, t, failure);
  }
  const double shortest = 4 * round_off * std::max(std::abs(t), std::abs(t - state_.grid.origin));
  const double room = bounds_.stop_time ? -distance_past(*bounds_.stop_time) : HUGE_VAL;
  // A solution that comes to rest at the edge has no secant. But the model has refused a point
  // that is no farther from it than the tolerance.
  method::Scratch& scratch = context_.scratch;
  const std::span<double> y = scratch.state_of(context_.y);
  const std::span<double> miss = scratch.state_of(scratch.spare);
  for (std::size_t j = 0; j < y.size(); ++j) {
    y[j] = scratch.predicted_y[j] + scratch.correction[j];
    miss[j] = y[j] - solution().last_value()[j];
  }
  const bool was_near = is_outside_the_domain(failure.status) && scratch.norm()(miss) <= 1;
  const Status found = roots_.search_beyond(std::min(1000 * shortest, room), shortest, was_near);
  if (found == Status::event) {
    return arrive(Arrival::root, t);
  }
  return arrive(Arrival::end_of_step, t,
                found == Status::stopped ? method::StepOutcome{found} : failure);
}

double Integrator::excess_accuracy() const {
  return method::excess_accuracy(context_, solution().last_value());
}

// How far the integration has gone beyond t. Negative if it has not got there.
double Integrator::distance_past(double t) const {
  return state_.grid.direction() * (state_.grid.t - t);
}

bool Integrator::at_stop_time() const {
  // A step far shorter than those before it would spoil the variables of index 2 and 3, so the last
  // polynomial serves for such a gap.
  const method::StepSizes& step = state_.step;
  const double gap =
      bridges_gaps_ ? 0.1 * std::min(std::abs(step.last_step), std::abs(step.next_step)) : 0;
  const double tolerance = std::max(method::stop_tolerance(state_.grid.t, step.last_step), gap);
  return bounds_.stop_time &&
         (!takes_steps_ || std::abs(distance_past(*bounds_.stop_time)) <= tolerance);
}

std::optional<Outcome> Integrator::answer_without_a_step(const Request& request) {
  if (auto root = has_roots_ ? look_for_a_root(request) : std::nullopt) {
    return root;
  }
  const double past_t_out = distance_past(request.t_out);
  const bool step_is_owed = request.single_step && distance_past(request.t_returned) > 0;
  if (past_t_out > 0 || (past_t_out == 0 && !(step_is_owed && request.tie == Tie::end_of_step))) {
    return arrive(Arrival::output_time, request.t_out);
  }
  if (step_is_owed) {
    return arrive(Arrival::end_of_step, state_.grid.t);
  }
  return at_stop_time() ? std::optional(arrive_at_the_stop(request)) : std::nullopt;
}

// The gap to the stop time is round-off, and the output time may lie inside it.
Outcome Integrator::arrive_at_the_stop(const Request& request) const {
  const double t_stop = bounds_.stop_time.value_or(request.t_out);
  return distance_past(request.t_out) > distance_past(t_stop)
             ? arrive(Arrival::output_time, request.t_out)
             : arrive(Arrival::stop_time, t_stop);
}

std::optional<Outcome> Integrator::answer_after_a_step(const Request& request) {
  if (auto root = has_roots_ ? look_for_a_root(request) : std::nullopt) {
    return root;
  }
  const double past_t_out = distance_past(request.t_out);
  const bool yields =
      request.tie == Tie::not_reached || (request.tie == Tie::stop_time && at_stop_time());
  if (past_t_out > 0 || (past_t_out == 0 && !yields)) {
    return arrive(Arrival::output_time, request.t_out);
  }
  if (at_stop_time()) {
    return arrive_at_the_stop(request);
  }
  if (!request.single_step || distance_past(request.t_returned) < 0) {
    return std::nullopt;  // A stop time may have been returned from just short of it.
  }
  if (has_roots_) {
    return arrive(Arrival::end_of_step, state_.grid.t);
  }
  // yp stays the corrector's, which satisfies the equations better than the polynomial's.
  base::copy(solution().last_value(), context_.y);
  return Outcome{.t = state_.grid.t, .arrival = Arrival::end_of_step};
}

Outcome Integrator::arrive(Arrival arrival, double t, method::StepOutcome last_step) const {
  interpolate(t);
  return {t, arrival, last_step};
}

}  // namespace smoothdae::run
