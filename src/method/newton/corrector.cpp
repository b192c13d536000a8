#include "method/newton/corrector.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "control/names.hpp"
#include "method/newton/auxiliary_corrector.hpp"
#include "method/newton/correction.hpp"
#include "method/newton/matrix_trials.hpp"

namespace smoothdae::method::newton {
namespace {

// Below this rate factor the equations are so nearly linear that one update may be enough.
constexpr double linear_rate_factor = 0.01;

bool may_be_the_matrix(Status failure) {
  return failure == Status::newton_failed || failure == Status::singular_matrix ||
         failure == Status::linear_solver_failed;
}

// What the iteration leaves is noise, which the error estimate amplifies. So the tight test
// measures the rate anew, and two more iterations than DASPK's four pay for its tolerance.
// Variables of index 2 and 3 magnify that noise by 1/h, and need the tight test under any
// controller.
ConvergenceLimits limits_of(const Settings& settings, bool is_classic) {
  const Controller& own = settings.controller;
  const bool overruled = !is_classic && own.newton == NewtonMode::classic;
  const double tolerance = overruled ? Controller().newton_tolerance : own.newton_tolerance;
  return {.tolerance = tolerance * settings.strictness,
          .max_iterations = is_classic ? 4 : 6,
          .fallback = is_classic ? 0 : control::daspk_newton_tolerance};
}

}  // namespace

// The state's part of the scratch.
struct Corrector::Task {
  const Iterate& at;
  Correction correction;
  std::span<const double> weights;
  WeightedNorm norm;
  std::span<double> residual;
  std::span<double> update;
  std::span<double> spare;
  AuxiliaryCorrector* simultaneous;

  [[nodiscard]] Linearisation point() const { return {at, residual, weights}; }
};

Corrector::Corrector(const Context& context, const Settings& settings,
                     std::span<const double> last_value)
    : context_(context),
      solver_(context.solver),
      memory_(context.state.newton),
      last_value_(last_value),
      seeks_roots_(settings.seeks_roots),
      trusts_last_rate_(settings.controller.newton == NewtonMode::classic &&
                        context.model.indices().empty()),
      limits_(limits_of(settings, trusts_last_rate_)),
      renewal_(settings.new_matrix_every_attempt ? always_evaluate
                                                 : renewal_rule(settings.controller)),
      linear_tolerance_(solver_.tolerance()) {}

Corrector::Task Corrector::task_of(const Iterate& at, AuxiliaryCorrector* simultaneous) const {
  Scratch& scratch = context_.scratch;
  return {at,
          {scratch.state_of(scratch.predicted_y), scratch.state_of(scratch.predicted_yp),
           scratch.state_of(scratch.correction), at.y, at.yp, at.cj},
          scratch.state_of(scratch.weights),
          scratch.norm(),
          scratch.residual,
          scratch.state_of(scratch.update),
          scratch.state_of(scratch.spare),
          simultaneous};
}

// A failure climbs a ladder of remedies:
//
//   1. An old matrix is evaluated anew, at the same step.
//   2. If a new matrix fails, the caller shortens the step. But the matrix may have lost entries in
//      round-off, or the iteration may be leaping to and fro across a kink, and no step mends
//      those. So the next attempt also takes other increments for all entries, and is damped.
//   3. Further attempts go on changing between the two kinds of increments.
Status Corrector::solve(const Iterate& at, AuxiliaryCorrector* simultaneous) {
  const Task task = task_of(at, simultaneous);
  const double drift = gap(at.cj, memory_.last_cj);
  note_cj(at.cj);
  const linear::MatrixAge age = solver_.age();
  Renewal renewal = renewal_.decide(at.cj, age, memory_.wasted_iterations, drift);
  Status status = Status::ok;
  for (bool again = true; again; renewal = Renewal::evaluate) {
    status = attempt(task, renewal, age, drift);
    again = may_be_the_matrix(status) && renewal != Renewal::evaluate && age.can_age;
  }
  failures_ = status == Status::newton_failed && !trusts_last_rate_ ? failures_ + 1 : 0;
  refusals_ = is_outside_the_domain(status) ? refusals_ + 1 : 0;
  if (status != Status::ok) {
    solver_.discard();
  }
  return status;
}

Status Corrector::attempt(const Task& task, Renewal renewal, const linear::MatrixAge& age,
                          double drift) {
  const bool is_new = renewal == Renewal::evaluate || !age.can_age;
  const ConvergenceLimits limits = limits_for(task, is_new);
  if (!std::isfinite(limits.round_off)) {
    decisions_ = {};
    return Status::non_finite;
  }
  const bool expects_linear = memory_.was_linear && memory_.rate_factor < linear_rate_factor;
  Status status = begin(task, renewal, expects_linear && task.simultaneous == nullptr);
  if (status == Status::ok && (renewal != Renewal::keep || step_has_grown_) &&
      renewal_.follows_cj) {
    status = try_the_matrix(task, renewal);
  }

  ConvergenceTest test(limits, memory_.rate_factor);
  SuspectWatch watch({task.spare, task.update, task.at.y, task.weights}, limits.tolerance,
                     doubt_about(task.at.cj, is_new, age));
  status = status == Status::ok ? iterate(task, test, watch, drift) : status;
  stalled_at_ = test.stalled_at();
  error_left_ = test.error();
  if (renewal_.follows_cj) {
    // Those iterations are wasted that a new matrix would have spared, and new factors would not.
    const bool is_off = renewal == Renewal::keep && age.follows_cj;
    const int expected = expected_iterations(is_off ? gap(task.at.cj, age.cj_factored) : 0);
    memory_.wasted_iterations += std::max(decisions_.iterations - expected, 0);
  }
  if (status != Status::ok || !context_.scratch.ranks.any_signalled(watch.has_suspects())) {
    return status;
  }
  // An old matrix that needs the check again and again is renewed.
  memory_.wasted_iterations += context_.scratch.ranks.any(watch.blames_the_age()) ? 1 : 0;
  status = watch.check(context_, task.at);
  context_.state.matrix.findings.jacobian_is_unfit |=
      status == Status::newton_failed && is_new && failures_ >= 2;
  return status;
}

// Differences are to blame for the slow modes only if a band leaves entries out.
Status Corrector::try_the_matrix(const Task& task, Renewal renewal) {
  linear::MatrixFindings& findings = context_.state.matrix.findings;
  const std::optional<MatrixView> a = solver_.stored_matrix();
  if (!a || context_.model.only_feeds_quadratures()) {
    return Status::ok;
  }
  const bool is_the_users = context_.model.has_jacobian() && !findings.jacobian_is_unfit;
  const bool is_cut =
      !a->is_sparse() && !(a->holds(0, a->size() - 1) && a->holds(a->size() - 1, 0));
  if (step_has_grown_ && (is_the_users || is_cut) && !has_floors_ &&
      context_.model.indices().empty() && context_.state.grid.has_stepped()) {
    if (const Status status = check_the_slow_modes(context_, task.at); status != Status::ok) {
      findings.jacobian_is_unfit |=
          is_the_users && renewal == Renewal::evaluate && status != Status::stopped;
      return status;
    }
  }
  return renewal == Renewal::keep ? Status::ok : check_for_growth(context_, task.at.cj, failures_);
}

Status Corrector::iterate(const Task& task, ConvergenceTest& test, SuspectWatch& watch,
                          double drift) {
  while (true) {
    if (const Status status = find_update(task); status != Status::ok) {
      return status;
    }
    const bool is_the_first = decisions_.iterations == 1;
    const std::optional<double> linear_error = is_the_first ? try_linear_step(task) : std::nullopt;
    const auto [outcome, update] =
        apply_update(task, [&] { return watch.observe(decisions_.iterations); });
    if (outcome != Status::ok) {
      return outcome;
    }
    std::optional<double> error;
    if (is_the_first && !test.is_round_off(update)) {
      error = error_after_one_update(task, update, linear_error, drift);
    } else if (is_the_first && update > 0) {
      const std::span<const double> mass = solver_.diagonal_mass();
      watch.observe_a_lost_update(
          !mass.empty() &&
          bound_without_damping(task.residual, mass, task.at.cj, task.norm) > limits_.tolerance);
    }
    if (const Verdict verdict = test.judge(update, error); verdict != Verdict::go_on) {
      return verdict == Verdict::converged ? Status::ok : Status::newton_failed;
    }
    if (const Status status = take_residual(task); status != Status::ok) {
      return status;
    }
  }
}

// New differences have just been made from such moves as the check would make, and GMRES has the
// products of this very point.
Doubt Corrector::doubt_about(double cj, bool is_new, const linear::MatrixAge& age) const {
  if (trusts_last_rate_) {
    return Doubt::none;
  }
  if (!is_new) {
    return is_recent(cj, age) ? Doubt::recent : Doubt::distant;
  }
  const bool is_the_users = context_.model.has_jacobian() || context_.model.has_derivative();
  return is_the_users && !age.only_preconditions ? Doubt::untried : Doubt::none;
}

Status Corrector::repeat(const Iterate& at, AuxiliaryCorrector* simultaneous,
                         const Decisions& decisions) {
  const Task task = task_of(at, decisions.simultaneous ? simultaneous : nullptr);
  note_cj(at.cj);
  const linear::MatrixAge age = solver_.age();
  const bool can_follow = age.exists && (decisions.renewal != Renewal::refactor || age.follows_cj);
  failures_ = decisions.failures;
  Status status = begin(task, can_follow || !age.can_age ? decisions.renewal : Renewal::evaluate,
                        decisions.probed);
  ConvergenceTest test(limits_for(task, true), memory_.rate_factor);
  while (status == Status::ok && decisions_.iterations < decisions.iterations) {
    status = decisions_.iterations > 0 ? take_residual(task) : status;
    status = status == Status::ok ? find_update(task) : status;
    if (status != Status::ok) {
      break;
    }
    std::optional<double> linear_error;
    if (decisions.linear_step && decisions_.iterations == 1) {
      const LinearStep step = fit(task);
      decisions_.linear_step = true;
      base::scale(task.update, step.factor);
      linear_error = step.error;
    }
    const Update update = apply_update(task, [] { return false; });
    status = update.status;
    test.judge(update.norm, linear_error
                                ? std::optional(error_of_a_linear_step(update.norm, *linear_error))
                                : std::nullopt);
  }
  error_left_ = test.error();
  return status;
}

void Corrector::note_cj(double cj) {
  if (trusts_last_rate_ && cj != memory_.last_cj) {
    memory_.rate_factor = unknown_rate_factor;
  }
  // What a matrix hides grows with the step, so it is tried whenever that passes a power of 8.
  const auto level = [](double value) { return (std::ilogb(value) + 3000) / 3; };
  step_has_grown_ = memory_.last_cj == 0 || (std::abs(cj) < std::abs(memory_.last_cj) &&
                                             level(cj) < level(memory_.last_cj));
  if (linear_tolerance_ > 0 && !trusts_last_rate_) {
    constexpr std::int64_t interval = 256;
    context_.state.matrix.findings.may_hide_errors |=
        step_has_grown_ || context_.statistics.steps % interval == 0;
  }
  memory_.last_cj = cj;
}

// Only a new matrix may settle for the noise of the residual. An old one may itself be the cause.
ConvergenceLimits Corrector::limits_for(const Task& task, bool matrix_is_new) const {
  ConvergenceLimits limits = limits_;
  limits.round_off =
      std::max(100 * round_off * task.norm(task.correction.predicted_y), linear_tolerance_);
  limits.max_iterations *= has_floors_ && failures_ > 0 ? 4 : 1;
  limits.fallback = matrix_is_new ? limits.fallback : 0;
  return limits;
}

// Puts the iterate on the prediction, with its residual and a matrix.
Status Corrector::begin(const Task& task, Renewal renewal, bool with_a_probe) {
  decisions_ = {
      .renewal = renewal, .failures = failures_, .simultaneous = task.simultaneous != nullptr};
  task.correction.clear();
  if (task.simultaneous != nullptr) {
    task.simultaneous->put_on_the_prediction();
  }
  Status status = Status::ok;
  if (with_a_probe && renewal != Renewal::evaluate) {
    const std::span<const double> mass = solver_.diagonal_mass();
    add_probe(task.at.yp, task.weights, task.at.cj);
    status = context_.equations.residual(task.at, task.residual);
    base::copy(task.correction.predicted_yp, task.at.yp);
    decisions_.probed = status == Status::ok && !mass.empty() &&
                        remove_probe(task.residual, mass, task.weights, task.at.cj);
    status = is_outside_the_domain(status) && may_run_along_an_edge() ? Status::ok : status;
  }
  if (status == Status::ok && !decisions_.probed) {
    status = take_residual(task, renewal == Renewal::keep);
  }
  if (status != Status::ok || renewal != Renewal::evaluate) {
    return status == Status::ok && renewal == Renewal::refactor ? solver_.refactor(task.at.cj)
                                                                : status;
  }
  memory_ = {.last_cj = memory_.last_cj};
  const linear::MatrixRequest request{renewal_.follows_cj, failures_ % 2 == 1};
  status = has_floors_ ? Status::singular_matrix : solver_.evaluate(task.point(), request);
  const bool may_be_flat = has_floors_ || (context_.model.has_jacobian() && renewal_.follows_cj &&
                                           solver_.stored_matrix());
  return status == Status::singular_matrix && may_be_flat ? evaluate_beside(task, request) : status;
}

// Where an equation is flat, the slope a little way off is the one that the iteration needs.
Status Corrector::evaluate_beside(const Task& task, linear::MatrixRequest request) {
  Scratch& scratch = context_.scratch;
  const std::span<double> kept = scratch.state_of(scratch.probe);
  base::copy(task.at.y, kept);
  for (std::size_t j = 0; j < kept.size(); ++j) {
    const double length =
        has_floors_ ? scratch.floors[j] / 2 : move_of_a_weight(j, kept[j], task.weights[j]);
    task.at.y[j] += std::copysign(length, kept[j]);
  }
  Status status = context_.equations.residual(task.at, task.update);
  if (status == Status::ok) {
    status = solver_.evaluate({task.at, task.update, task.weights}, request);
  }
  base::copy(kept, task.at.y);
  return status;
}

// Whether ranks may learn of each other's failures only with the next norm. They may not where a
// failure leads to anything but the end of the attempt.
bool Corrector::can_defer_failures() const {
  return !context_.scratch.ranks.is_alone() && !decisions_.simultaneous &&
         !context_.model.has_lower_bounds();
}

Status Corrector::take_residual(const Task& task, bool update_follows) {
  const DeferredFailures guard(context_.scratch.ranks, update_follows && can_defer_failures());
  Status status = context_.equations.residual(task.at, task.residual);
  status = is_outside_the_domain(status) ? retry_at_the_bound(task, status) : status;
  return is_outside_the_domain(status) ? retreat(task, status) : status;
}

// A solution may run along the edge of the domain, nearer to it than its tolerance. No step is then
// short enough to keep every iterate inside. So a prediction goes back towards the last value by a
// few weights at most, and any other iterate takes back a part of its update.
Status Corrector::retreat(const Task& task, Status failure) {
  if (!may_run_along_an_edge() || last_value_.empty() || task.simultaneous != nullptr) {
    return failure;
  }
  const std::span<double> move = task.residual;
  Status status = failure;
  for (int tries = 0; tries < 3 && is_outside_the_domain(status); ++tries) {
    const double share = decisions_.iterations > 0 ? -0.5 / (1 << tries) : 0.2 * std::pow(7, tries);
    for (std::size_t i = 0; i < move.size(); ++i) {
      const double most = std::abs(share) * task.weights[i];
      move[i] = decisions_.iterations > 0 ? share * task.update[i]
                                          : std::clamp(task.at.y[i] - last_value_[i], -most, most);
    }
    status = task.correction.subtract(move) ? context_.equations.residual(task.at, task.residual)
                                            : failure;
  }
  return status;
}

// A point or two outside the domain are only a matter of too long a step. And steps that close in
// on the edge are left to do so while they can, if an event may lie there.
bool Corrector::may_run_along_an_edge() const {
  const Grid& grid = context_.state.grid;
  const bool closes_in =
      seeks_roots_ && refusals_ < 4 &&
      std::abs(context_.state.step.next_step) < 1e-6 * std::abs(grid.t - grid.origin);
  return context_.statistics.failed >= 2 && !closes_in && !trusts_last_rate_ &&
         context_.scratch.ranks.is_alone();
}

// A component that is to stay at or above zero may be why the model fails. So may any other that is
// below zero by no more than its tolerance, as a concentration is once it has died away.
Status Corrector::retry_at_the_bound(const Task& task, Status failure) {
  const std::span<double> parts = task.residual;  // It is of no use now.
  const RankGroup ranks = context_.scratch.ranks;
  if (!context_.model.negative_parts(task.at.y, parts)) {
    std::ranges::fill(parts, 0.0);
  }
  for (std::size_t i = 0; i < parts.size() && may_run_along_an_edge(); ++i) {
    parts[i] = task.at.y[i] < 0 && -task.at.y[i] <= task.weights[i] ? task.at.y[i] : parts[i];
  }
  if ((!ranks.is_alone() && !context_.model.has_lower_bounds()) ||
      ranks.all(largest_magnitude(parts) == 0) || !ranks.all(task.correction.subtract(parts))) {
    return failure;
  }
  for (std::size_t i = 0; i < parts.size(); ++i) {
    task.at.y[i] = parts[i] < 0 ? 0 : task.at.y[i];  // Not just within round-off.
  }
  return context_.equations.residual(task.at, task.residual);
}

// Solves for the update from the residual at the iterate. The adjoint's equations are linear, so
// its first update is made good enough to be the only one that costs a product: the next residual
// is the product that its quadratures need anyway.
Status Corrector::find_update(const Task& task) {
  ++context_.statistics.newton_iterations;
  ++decisions_.iterations;
  base::copy(task.residual, task.update);
  const DeferredFailures guard(context_.scratch.ranks, can_defer_failures());
  Status status = solver_.solve(task.point(), task.update);
  if (status == Status::ok && decisions_.iterations == 1 &&
      context_.model.only_feeds_quadratures()) {
    status = refine_for_cj(solver_, task.point(), task.update, task.residual);
  }
  if (failures_ > 0 && decisions_.iterations > 1) {
    damp(task);
  }
  return status;
}

// If the second update is rho times the first, with a negative rho, the iteration overshoots. The
// secant through the two iterates then says to take 1 / (1 - rho) of each further update.
void Corrector::damp(const Task& task) {
  if (decisions_.iterations == 2) {
    const auto [first, second, sum] = task.norm.of_each<3>(
        [&](auto at) {
          return std::array{at(task.correction.e), at(task.update),
                            at(task.correction.e) + at(task.update)};
        },
        task.residual);
    // The correction is minus the first update. A move to a bound may have lengthened it, which
    // only weakens the damping.
    const double overshoot = (sum * sum - first * first - second * second) / (2 * first * first);
    damping_ = overshoot > 0 ? 1 / (1 + overshoot) : 1;
  }
  base::scale(task.update, damping_);
}

// Simultaneous sensitivities go first, while the state is still where its own residual was taken.
// inspect() looks at the new iterate, and what it finds goes to the other ranks with the norm.
template <class Inspect>
Update Corrector::apply_update(const Task& task, Inspect inspect) const {
  const Update further =
      task.simultaneous != nullptr ? task.simultaneous->update(task.point()) : Update{};
  if (further.status != Status::ok) {
    return further;
  }
  const RankGroup ranks = context_.scratch.ranks;
  const Status own = ranks.defer(non_finite_unless(task.correction.subtract(task.update)));
  ranks.signal(inspect());
  const double norm = task.norm(task.update);
  return {ranks.verdict(own), std::max(norm, further.norm)};
}

LinearStep Corrector::fit(const Task& task) const {
  const std::span<const double> mass = solver_.diagonal_mass();
  if (mass.empty()) {
    return {};
  }
  return fit_linear_step({task.residual, task.update, mass, task.correction.predicted_y,
                          task.weights, task.at.cj, solver_.age().cj_factored},
                         task.norm, task.spare);
}

// Scales the first update if that is useful. Returns its error if a probe has vouched for dF/dy'.
std::optional<double> Corrector::try_linear_step(const Task& task) {
  if (!takes_single_iterations() || memory_.rate_factor >= linear_rate_factor) {
    return std::nullopt;
  }
  const LinearStep step = fit(task);
  memory_.was_linear = decisions_.linear_step = step.is_useful;
  if (step.is_useful) {
    base::scale(task.update, step.factor);
  }
  return step.is_useful && decisions_.probed ? std::optional(step.error) : std::nullopt;
}

// What the first update leaves, if that can be told without a second. The rate is then that of an
// earlier step. So each step that it ends raises it, until it has to be measured again.
std::optional<double> Corrector::error_after_one_update(const Task& task, double update,
                                                        std::optional<double> linear_error,
                                                        double drift) {
  double& rate_factor = memory_.rate_factor;
  if (trusts_last_rate_) {
    return rate_factor * update;
  }
  if (linear_error && error_of_a_linear_step(update, *linear_error) <= limits_.tolerance) {
    const double error = error_of_a_linear_step(update, *linear_error);
    rate_factor = 2 * std::max(rate_factor, linear_rate_factor / 1000);  // For ten steps at most.
    return error;
  }
  // Where a bound on the step holds cj still, the last rate applies as it is. The update may be
  // small only because a stiff term has been switched off, but r / (cj M) would show that.
  constexpr double no_drift = 1e-9;
  constexpr double slowest_steady_rate = 0.25;
  const double steady_rate = std::max(rate_factor, linear_rate_factor);
  if (drift < no_drift && takes_single_iterations() && steady_rate <= slowest_steady_rate &&
      steady_rate * update <= limits_.tolerance &&
      bound_without_damping(task.residual, solver_.diagonal_mass(), task.at.cj, task.norm) <=
          control::daspk_newton_tolerance) {
    rate_factor = 4 * steady_rate;  // For three steps at most.
    return steady_rate * update;
  }
  return std::nullopt;
}

// What the drift of cj leaves jumps at every factorisation, so it counts four times.
double Corrector::error_of_a_linear_step(double update, double from_the_drift) const {
  return std::min(memory_.rate_factor, linear_rate_factor) * update + 4 * from_the_drift;
}

bool Corrector::takes_single_iterations() const {
  return renewal_.follows_cj && !decisions_.simultaneous &&
         !context_.model.only_feeds_quadratures();
}

bool Corrector::can_estimate() const {
  const linear::MatrixAge age = solver_.age();
  return memory_.last_cj != 0 && (age.exists || !age.can_age);
}

Update Corrector::estimate_correction(double t) {
  const Iterate whole{t, context_.y, context_.yp, context_.state.step.last_step, memory_.last_cj};
  const Iterate at = whole.first(context_.scratch.blocks.state);
  const Task task = task_of(at, nullptr);
  Status status = context_.equations.residual(at, task.residual);
  if (status == Status::ok) {
    ++context_.statistics.newton_iterations;
    base::copy(task.residual, task.update);
    status = solver_.estimate(task.point(), task.update);
  }
  return {status, status == Status::ok ? context_.scratch.error_norm()(task.update) : 0};
}

MatrixWork Corrector::matrix_work_at(double cj) const {
  const linear::MatrixAge age = solver_.age();
  const auto decide = [&](int wasted_iterations) {
    return renewal_.decide(cj, age, wasted_iterations, gap(cj, memory_.last_cj));
  };
  if (const Renewal renewal = decide(memory_.wasted_iterations); renewal != Renewal::evaluate) {
    return renewal == Renewal::keep ? MatrixWork::kept : MatrixWork::refactored;
  }
  if (renewal_.fixed_range == 0) {
    return MatrixWork::demanded;
  }
  if (!age.exists) {
    return memory_.last_cj == 0 ? MatrixWork::first : MatrixWork::after_failure;
  }
  return decide(0) == Renewal::evaluate ? MatrixWork::step_changed : MatrixWork::slow_convergence;
}

// A new matrix needs one iteration, and any other two. So if one iteration costs as much as a
// matrix, every step had better have its own.
void Corrector::count_further_waste(int iterations, std::size_t cost) {
  if (!renewal_.follows_cj || linear_tolerance_ > 0) {
    return;
  }
  const linear::MatrixAge age = solver_.age();
  const int expected =
      expected_iterations(age.follows_cj ? gap(memory_.last_cj, age.cj_factored) : 0);
  const int wasted = cost >= age.price() ? 1 : std::max(iterations - expected, 0);
  memory_.wasted_iterations += wasted * static_cast<int>(std::min(cost, age.price()));
}

bool Corrector::blames_matrix(Status failure) {
  if (!may_be_the_matrix(failure)) {
    return false;
  }
  solver_.discard();
  return decisions_.renewal != Renewal::evaluate && solver_.age().can_age;
}

}  // namespace smoothdae::method::newton
