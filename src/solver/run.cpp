#include "solver/run.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bdf/replay.hpp"
#include "bdf/weights.hpp"
#include "linear/lanes.hpp"

namespace smoothdae::solver {
namespace {

newton::Rules newton_rules(const RunSettings& settings, const linear::Model& model) {
  newton::Rules rules{newton::convergence_rule(settings.controller),
                      settings.new_matrix_every_attempt
                          ? newton::always_evaluate
                          : newton::renewal_rule(settings.controller)};
  if (!model.indices().empty() && settings.controller.newton == NewtonMode::classic) {
    // These variables magnify what the iteration leaves, and any error in the matrix, by 1/h.
    rules.convergence = newton::convergence_rule(Controller());
    rules.renewal.varies_increments = true;
  }
  rules.takes_linear_steps = rules.renewal.follows_cj && !model.only_feeds_quadratures();
  rules.convergence.tolerance *= settings.strictness;
  return rules;
}

// The first step covers at most this much of the way to the first output time.
constexpr double first_share = 0.001;

}  // namespace

void Workspace::reshape(const linear::Shape& shape, std::optional<std::size_t> krylov_dimension,
                        std::size_t root_functions, std::size_t quadratures,
                        std::size_t directions) {
  step.resize({shape.size, quadratures, directions});
  roots.resize(root_functions);
  if (krylov_dimension) {
    krylov.reshape(shape.size, *krylov_dimension);
  } else {
    factors.reshape(shape);
  }
}

Run::Run(linear::Model& model, const RunSettings& settings, const RunMemory& memory)
    : model_(model),
      bounds_(settings.bounds),
      strictness_(settings.strictness),
      records_(settings.records),
      observer_(settings.observer),
      has_roots_(settings.roots.model != nullptr),
      memory_(memory),
      state_(memory.state),
      equations_(model, state_.statistics),
      linear_solver_(make_solver(settings)),
      corrector_(newton_rules(settings, model), equations_, linear_solver(), state_.newton,
                 state_.statistics),
      planner_(settings.controller, state_.control, settings.strictness),
      history_(state_.grid, memory.history, memory.y.size()),
      stepper_(model, history_, corrector_, planner_, state_.step, memory.workspace.step,
               state_.statistics, settings.records.written),
      roots_(settings.roots, history_, memory.y, memory.yp, state_.roots, memory.workspace.roots,
             state_.statistics) {
  memory.workspace.step.custom_norm = settings.custom_norm;
  memory.workspace.step.team = model.team();
  stepper_.show_attempts_to(settings.attempts);
}

Run::AnySolver Run::make_solver(const RunSettings& settings) {
  Workspace& workspace = memory_.workspace;
  if (settings.krylov != nullptr) {
    return linear::KrylovSolver(equations_, *settings.krylov, settings.gmres, state_.matrix,
                                workspace.krylov, state_.statistics);
  }
  return linear::DirectSolver(equations_, memory_.matrices, state_.matrix, workspace.factors,
                              state_.statistics);
}

linear::LinearSolver& Run::linear_solver() {
  return std::visit([](auto& solver) -> linear::LinearSolver& { return solver; }, linear_solver_);
}

RunParts Run::parts() {
  return {
      model_,    equations_, linear_solver(), corrector_, memory_.workspace.step, state_.statistics,
      memory_.y, memory_.yp};
}

void Run::extend(bdf::Stages& stages) {
  stages_ = &stages;
  stepper_.extend(stages);
}

StartOutcome Run::make_consistent(const StartTask& task) {
  ConsistentStart start(task, model_, equations_, linear_solver(), memory_.workspace.step,
                        state_.statistics);
  return start.solve(memory_.y, memory_.yp);
}

Status Run::start(double t, double t_out, std::optional<double> first_step) {
  if (const Status status = bdf::weigh(model_, memory_.y, memory_.workspace.step);
      status != Status::ok) {
    return status;
  }
  const double direction = t_out < t ? -1 : 1;
  state_ = {.roots = {.t_searched = t}, .statistics = state_.statistics};
  history_.start(t, memory_.y, memory_.yp, direction);
  state_.step.time_scale = std::abs(t_out - t);
  bdf::allow_for_indices(model_.indices(), first_share, memory_.workspace.step);
  const double step = first_step ? *first_step : automatic_first_step(t, t_out);
  state_.step.time_scale = std::max(state_.step.time_scale, first_step ? 0 : step / first_share);
  state_.step.next_step = direction * std::min(step, bounds_.max_step);
  // So the samples inside steps are at first as far apart as the first step may be long.
  state_.step.recent_span = first_share * state_.step.time_scale / planner_.resolution();
  return Status::ok;
}

// DASPK's choice: a thousandth of the way, or less if y would change by more than half a weight.
//
// So short a step wastes a dozen more in growing, and in a variable of index 2 it magnifies
// round-off until Newton's iteration cannot converge. A bold one lets y change by a tenth of the
// root of its norm, which at order 1 still makes an error well within the tolerance. It is taken
// where the tolerances are tightened, and where variables are left out of the error test, since
// those usually have index 2.
double Run::automatic_first_step(double t, double t_out) const {
  const bdf::StepScratch& scratch = memory_.workspace.step;
  const linear::WeightedNorm norm = scratch.error_norm();
  const bool bold =
      strictness_ < 1 || !team().all(std::ranges::equal(
                             scratch.blocks.part(scratch.tested_weights(), linear::Part::state),
                             scratch.blocks.part(scratch.inverse_weights, linear::Part::state)));
  const double size = norm(scratch.state_of(memory_.y)) / strictness_;
  const double change = bold ? std::max(0.5, 0.1 * std::sqrt(size)) : 0.5;
  double slope = norm(scratch.state_of(memory_.yp));
  if (stages_ != nullptr && stages_->tested().in_first_step) {
    slope = std::max(slope,
                     largest_further_norm(memory_.yp, scratch.tested_weights(), stages_->tested()));
  }
  slope /= strictness_;
  // t_out - t could overflow.
  const double share = std::abs(first_share * t_out - first_share * t);
  // A restart begins slightly off the constraints, and a tiny step would turn that into a kick. So
  // with declared indices an output time that happens to lie just ahead does not set the step.
  const double bound = model_.indices().empty() ? share : std::max(share, 1e-5 * std::abs(t));
  return bound * slope > change ? change / slope : bound;
}

// Over all parts of a whole vector that count, but the state.
double Run::largest_further_norm(std::span<const double> v, std::span<const double> inverse_weights,
                                 bdf::Tested counted) const {
  const linear::Blocks& blocks = memory_.workspace.step.blocks;
  const std::size_t end = counted.sensitivities ? blocks.directions + 1 : 1;
  return std::max(
      linear::largest_norm(blocks, {linear::Part::state, 1, end}, v, inverse_weights, team()),
      linear::largest_norm(blocks, {linear::Part::quadratures, 0, counted.quadratures ? end : 0}, v,
                           inverse_weights));
}

Outcome Run::advance(const Request& request) {
  Outcome outcome = linear::vectorised([&] { return step_until_answered(request); });
  // Every step is finite, but the polynomial between two need not be.
  const Status check = team().agree(linear::non_finite_unless(linear::all_finite(memory_.y)));
  if (check == Status::stopped || (outcome.status() == Status::ok && check != Status::ok)) {
    outcome = arrive(Arrival::end_of_step, state_.grid.t);
    outcome.last_step.status = check;
  }
  return outcome;
}

Outcome Run::step_until_answered(const Request& request) {
  if (const std::optional<Outcome> answer = answer_without_a_step(request)) {
    return *answer;
  }
  for (std::int64_t steps = 0;; ++steps) {
    const bdf::StepOutcome last =
        steps < request.max_steps ? step(steps) : bdf::StepOutcome{Status::too_many_steps};
    if (last.status != Status::ok) {
      Outcome failure = arrive(Arrival::end_of_step, state_.grid.t);
      failure.last_step = last;
      return failure;
    }
    const bool pauses = observer_ != nullptr && observer_->after_step();
    if (const std::optional<Outcome> answer = answer_after_a_step(request)) {
      return *answer;
    }
    if (pauses) {
      return arrive(Arrival::end_of_step, state_.grid.t);
    }
  }
}

bdf::StepOutcome Run::step(std::int64_t steps_so_far) {
  if (observer_ != nullptr) {
    observer_->before_step(steps_so_far, bounds_);
  }
  if (look_for_a_stall(steps_so_far)) {
    return {Status::stalled};
  }
  if (const Status status = take_weights(); status != Status::ok) {
    return {status};
  }
  if (records_.replay != nullptr) {
    if (auto replayed = bdf::replay_step(stepper_, records_, bounds_, memory_.y, memory_.yp)) {
      return *replayed;
    }
  }
  return stepper_.step(bounds_, memory_.y, memory_.yp);
}

Status Run::take_weights() {
  const linear::Patience patience(team());
  const Status status = bdf::weigh(model_, history_.difference(0), memory_.workspace.step);
  if (status != Status::ok) {
    return status;
  }
  const bool too_tight = excess_accuracy() > 1;
  return team().verdict(too_tight ? Status::too_much_accuracy : Status::ok);
}

Status Run::settle() {
  const Status status = take_weights();
  return status == Status::ok ? stepper_.settle(memory_.y, memory_.yp) : status;
}

// Steps near the round-off of t are needed to cross a jump, or in a stiff start at a large t, but
// never so many. Nor does a run get anywhere that has slowed to a crawl and keeps dropping
// attempts.
bool Run::look_for_a_stall(std::int64_t steps_so_far) {
  constexpr std::int64_t steps_between_looks = 8192;
  if (steps_so_far % steps_between_looks != 0) {
    return false;
  }
  const double t = state_.grid.t;
  const double progress = std::abs(t - std::exchange(t_at_last_look_, t));
  const std::int64_t dropped = state_.statistics.rejected + state_.statistics.failed;
  const std::int64_t lately = dropped - std::exchange(dropped_at_last_look_, dropped);
  chatters_ =
      lately > steps_between_looks / 10 && progress <= 1e-5 * std::abs(t - state_.grid.origin);
  return steps_so_far > 0 &&
         (chatters_ || progress <= steps_between_looks * bdf::stop_tolerance(t, 0));
}

double Run::root_tolerance() const {
  const bdf::StepState& step = state_.step;
  return bdf::stop_tolerance(state_.grid.t, step.last_step != 0 ? step.last_step : step.next_step);
}

bool Run::root_function_stays_zero(double at_least) {
  return roots_.stays_zero(std::max(root_tolerance(), at_least));
}

std::optional<Outcome> Run::look_for_a_root(const Request& request) {
  const double limit = distance_past(request.t_out) > 0 ? request.t_out : state_.grid.t;
  const Status status = roots_.search(limit, root_tolerance());
  if (status == Status::ok) {
    return std::nullopt;
  }
  Outcome outcome = arrive(Arrival::root, state_.roots.t_searched);
  outcome.last_step.status = status == Status::event ? Status::ok : status;
  return outcome;
}

double Run::excess_accuracy() const {
  const bdf::StepScratch& scratch = memory_.workspace.step;
  const std::span<const double> y = history_.difference(0);
  const double further =
      stages_ != nullptr ? largest_further_norm(y, scratch.inverse_weights, {}) : 0;
  return 100 * linear::round_off * std::max(scratch.norm()(y.first(scratch.blocks.state)), further);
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
  if (!at_stop_time()) {
    return std::nullopt;
  }
  // The gap to the stop time is round-off, and the output time may lie inside it.
  const bool output_first = distance_past(request.t_out) > distance_past(*bounds_.stop_time);
  return output_first ? arrive(Arrival::output_time, request.t_out)
                      : arrive(Arrival::stop_time, *bounds_.stop_time);
}

std::optional<Outcome> Run::answer_after_a_step(const Request& request) {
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
    return arrive(Arrival::stop_time, *bounds_.stop_time);
  }
  if (request.single_step && has_roots_) {
    return arrive(Arrival::end_of_step, state_.grid.t);
  }
  if (request.single_step) {
    // yp stays the corrector's, which satisfies the equations better than the polynomial's.
    linear::copy(history_.difference(0), memory_.y);
    return Outcome{.t = state_.grid.t, .arrival = Arrival::end_of_step};
  }
  return std::nullopt;
}

Outcome Run::arrive(Arrival arrival, double t) {
  interpolate(t);
  return {.t = t, .arrival = arrival};
}

}  // namespace smoothdae::solver
