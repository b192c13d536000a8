#include "method/newton/corrector.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "control/names.hpp"
#include "method/newton/auxiliary_corrector.hpp"
#include "method/newton/correction.hpp"

namespace smoothdae::method::newton {
namespace {

// By then the step has grown to its size, and components that started at zero to theirs.
constexpr int start_up_steps = 30;

bool ends(Verdict verdict, Stagnation stagnation) {
  return verdict != Verdict::go_on && stagnation != Stagnation::suspected;
}

double roughness_of(Verdict verdict, double correction, double linear_tolerance) {
  return std::max(verdict == Verdict::settled ? correction : 0, linear_tolerance);
}

bool may_be_the_matrix(Status failure) {
  return failure == Status::newton_failed || failure == Status::singular_matrix ||
         failure == Status::linear_solver_failed;
}

Rules newton_rules(const Settings& settings, const base::Model& model) {
  Rules rules{convergence_rule(settings.controller), settings.new_matrix_every_attempt
                                                         ? always_evaluate
                                                         : renewal_rule(settings.controller)};
  if (!model.indices().empty() && settings.controller.newton == NewtonMode::classic) {
    // These variables magnify what the iteration leaves, and any error in the matrix, by 1/h.
    rules.convergence = convergence_rule(Controller());
    rules.renewal.varies_increments = true;
  }
  rules.takes_linear_steps = rules.renewal.follows_cj && !model.only_feeds_quadratures();
  rules.convergence.tolerance *= settings.strictness;
  return rules;
}

}  // namespace

Corrector::Corrector(const Context& context, const Settings& settings)
    : context_(context),
      rules_(newton_rules(settings, context.model)),
      equations_(context.equations),
      solver_(context.solver),
      linear_tolerance_(solver_.tolerance()),
      memory_(context.state.newton),
      statistics_(context.statistics) {}

Status Corrector::solve(const Task& task) {
  const double cj = task.iterate.cj;
  const double drift = gap(cj, memory_.last_cj);
  note_cj(cj);
  is_steady_ = drift < 1e-9;
  const linear::MatrixAge age = solver_.age();
  Renewal renewal = rules_.renewal.decide(cj, age, memory_.wasted_iterations, drift);
  Status status = Status::ok;
  for (bool again = true; again; renewal = Renewal::evaluate) {
    status = attempt(task, renewal, age);
    again = may_be_the_matrix(status) && renewal != Renewal::evaluate && age.can_age;
  }
  // A new matrix that fails may have lost entries in round-off, which a shorter step cannot mend.
  // Or the iteration may be leaping to and fro across a kink, which no step mends either.
  damps_ = rules_.renewal.varies_increments && status == Status::newton_failed;
  other_increments_ = damps_ && !other_increments_;
  if (status != Status::ok) {
    solver_.discard();
  }
  return status;
}

Status Corrector::repeat(const Task& task, const Decisions& decisions) {
  note_cj(task.iterate.cj);
  const linear::MatrixAge age = solver_.age();
  const bool can_follow = age.exists && (decisions.renewal != Renewal::refactor || age.follows_cj);
  other_increments_ = decisions.other_increments;
  damps_ = decisions.damped;
  const Renewal renewal = can_follow || !age.can_age ? decisions.renewal : Renewal::evaluate;
  Status status = begin(task, renewal, decisions.probed, decisions.accompanied);
  ConvergenceTest test(rules_.convergence, memory_.rate_factor, noise(task), Trust::blameless);
  while (status == Status::ok && decisions_.iterations < decisions.iterations) {
    if (decisions_.iterations > 0) {
      status = take_residual(task);
    }
    if (status == Status::ok) {
      status = find_update(task);
    }
    if (status == Status::ok) {
      const bool fitted = decisions.linear_step && test.iterations() == 0;
      const auto error = fitted ? std::optional(take(linear_step(task), task)) : std::nullopt;
      const Update update = apply_update(task, [] { return false; });
      status = update.status;
      test.judge(update.norm, error);
    }
  }
  error_left_ = test.error();
  measured_rate_ = test.iterations() > 1;
  return status;
}

bool Corrector::can_estimate() const {
  const linear::MatrixAge age = solver_.age();
  return memory_.last_cj != 0 && (age.exists || !age.can_age);
}

Update Corrector::estimate_correction(double t) {
  const Iterate at =
      Iterate{t, context_.y, context_.yp, context_.state.step.last_step, memory_.last_cj}.first(
          context_.scratch.blocks.state);
  const Task task = task_of(at, nullptr);
  Status status = equations_.residual(task.iterate, task.residual);
  if (status != Status::ok) {
    return {status};
  }
  ++statistics_.newton_iterations;
  base::copy(task.residual, task.update);
  status = solver_.estimate({task.iterate, task.residual, task.weights}, task.update);
  return {status, status == Status::ok ? context_.scratch.error_norm()(task.update) : 0};
}

MatrixWork Corrector::matrix_work_at(double cj) const {
  const linear::MatrixAge age = solver_.age();
  const auto decide = [&](int wasted_iterations) {
    return rules_.renewal.decide(cj, age, wasted_iterations, gap(cj, memory_.last_cj));
  };
  if (const Renewal renewal = decide(memory_.wasted_iterations); renewal != Renewal::evaluate) {
    return renewal == Renewal::keep ? MatrixWork::kept : MatrixWork::refactored;
  }
  if (rules_.renewal.fixed_range == 0) {
    return MatrixWork::demanded;
  }
  if (!age.exists) {
    return memory_.last_cj == 0 ? MatrixWork::first : MatrixWork::after_failure;
  }
  return decide(0) == Renewal::evaluate ? MatrixWork::step_changed : MatrixWork::slow_convergence;
}

// The state's corrections may all lie where an old matrix is still right. So its rate is believed
// only of a matrix for this very point, as the products of GMRES are too.
Precedent Corrector::precedent(bool in_one_solve) const {
  Precedent precedent{rules_.convergence, memory_.rate_factor};
  precedent.rule.lags = false;
  const bool current = decisions_.renewal == Renewal::evaluate || solver_.age().only_preconditions;
  if (current && in_one_solve) {
    precedent.rule.tolerance = control::daspk_newton_tolerance;
    precedent.rate_factor = measured_rate_ ? memory_.rate_factor : 0;
  }
  precedent.rule.trusts_last_rate |= current && (measured_rate_ || in_one_solve);
  return precedent;
}

// A new matrix needs one iteration, and any other two. So if one iteration costs as much as a
// matrix, every step had better have its own.
void Corrector::count_further_waste(int iterations, std::size_t cost) {
  if (!rules_.renewal.counts_waste || linear_tolerance_ > 0) {
    return;
  }
  const linear::MatrixAge age = solver_.age();
  const int expected =
      expected_iterations(age.follows_cj ? gap(memory_.last_cj, age.cj_factored) : 0);
  const int wasted = cost >= price_of(age) ? 1 : std::max(iterations - expected, 0);
  memory_.wasted_iterations += wasted * static_cast<int>(std::min(cost, price_of(age)));
}

bool Corrector::blames_matrix(Status failure) {
  if (!may_be_the_matrix(failure)) {
    return false;
  }
  solver_.discard();
  return decisions_.renewal != Renewal::evaluate && solver_.age().can_age;
}

void Corrector::note_cj(double cj) {
  if (rules_.convergence.trusts_last_rate && cj != memory_.last_cj) {
    memory_.rate_factor = unknown_rate_factor;
  }
  memory_.last_cj = cj;
}

// The size of a correction that cannot be told from zero.
double Corrector::noise(const Task& task) const {
  return std::max(100 * round_off * task.norm(task.predicted_y), linear_tolerance_);
}

// Puts the iterate on the prediction, with its residual and a matrix.
Status Corrector::begin(const Task& task, Renewal renewal, bool with_a_probe, bool accompanied) {
  decisions_ = {renewal, other_increments_, damps_};
  decisions_.accompanied = accompanied && task.companion != nullptr;
  rules_.convergence.lags = decisions_.accompanied;
  correction_of(task).clear();
  if (decisions_.accompanied) {
    task.companion->put_on_the_prediction();
  }
  Status status = with_a_probe && renewal != Renewal::evaluate ? probe(task) : Status::ok;
  if (status == Status::ok && !decisions_.probed) {
    status = take_residual(task, renewal == Renewal::keep);
  }
  return status == Status::ok ? renew(task, renewal) : status;
}

// Whether ranks may learn of each other's failures only with the next norm. Not where those lead to
// anything but the end of the attempt.
bool Corrector::can_wait() const {
  return !ranks().is_alone() && !decisions_.accompanied && !equations_.model().has_lower_bounds();
}

Status Corrector::take_residual(const Task& task, bool update_follows) {
  const DeferredFailures patience(ranks(), update_follows && can_wait());
  const Status status = equations_.residual(task.iterate, task.residual);
  return is_outside_the_domain(status) ? retry_at_the_bound(task, status) : status;
}

// A component that is to stay at or above zero may be why the model fails.
Status Corrector::retry_at_the_bound(const Task& task, Status failure) {
  const std::span<double> parts = task.update;
  if (!equations_.model().negative_parts(task.iterate.y, parts) ||
      ranks().all(largest_magnitude(parts) == 0) ||
      !ranks().all(correction_of(task).subtract(parts))) {
    return failure;
  }
  for (std::size_t i = 0; i < parts.size(); ++i) {
    task.iterate.y[i] = parts[i] < 0 ? 0 : task.iterate.y[i];  // Not just within round-off.
  }
  return equations_.residual(task.iterate, task.residual);
}

// Takes the residual at the prediction with a probe, unless dF/dy' turns out to have changed.
Status Corrector::probe(const Task& task) {
  const std::span<const double> mass = solver_.diagonal_mass();
  const double cj = task.iterate.cj;
  add_probe(task.iterate.yp, task.weights, cj);
  const Status status = equations_.residual(task.iterate, task.residual);
  base::copy(task.predicted_yp, task.iterate.yp);
  decisions_.probed =
      status == Status::ok && !mass.empty() && remove_probe(task.residual, mass, task.weights, cj);
  return status;
}

Status Corrector::attempt(const Task& task, Renewal renewal, const linear::MatrixAge& age) {
  const double least_correction = noise(task);
  if (!std::isfinite(least_correction)) {
    decisions_ = {};
    return Status::non_finite;
  }
  const bool hopeful =
      memory_.standing == Standing::linear && memory_.rate_factor < linear_rate_factor;
  Status status = begin(task, renewal, hopeful && task.companion == nullptr, true);
  if (status != Status::ok) {
    return status;
  }
  const Trust matrix = trust(task.iterate.cj, renewal, age);
  ConvergenceTest test(rules_.convergence, memory_.rate_factor, least_correction, matrix);
  status = iterate(task, test, matrix);
  if (renewal == Renewal::evaluate && status == Status::ok &&
      rules_.convergence.watches_components && equations_.model().has_jacobian()) {
    status = check_stiff_components(task);
  }
  measured_rate_ = test.iterations() > 1;
  if (rules_.renewal.counts_waste) {
    // A matrix that cannot be refactored is to blame for its old cj too.
    const bool off = renewal == Renewal::keep && age.follows_cj;
    count_waste(test.iterations(), task.iterate.cj, off ? age.cj_factored : task.iterate.cj);
  }
  return status;
}

// Counts the iterations that a new matrix would have spared, and a refactoring would not.
void Corrector::count_waste(int iterations, double cj, double cj_factored) {
  if (iterations > 2) {
    memory_.wasted_iterations +=
        std::max(iterations - expected_iterations(gap(cj, cj_factored)), 0);
  } else if (memory_.standing == Standing::noisy && statistics_.steps >= start_up_steps &&
             memory_.rate_factor < linear_rate_factor && !solver_.diagonal_mass().empty()) {
    memory_.wasted_iterations += iterations - 1;
  }
}

Status Corrector::renew(const Task& task, Renewal renewal) {
  if (renewal == Renewal::keep) {
    return Status::ok;
  }
  if (renewal == Renewal::refactor) {
    return solver_.refactor(task.iterate.cj);
  }
  memory_.rate_factor = unknown_rate_factor;
  memory_.wasted_iterations = 0;
  const bool exact = equations_.model().has_jacobian() || equations_.model().has_derivative();
  const bool noisy = statistics_.steps < start_up_steps && !exact;
  memory_.standing = noisy ? Standing::noisy : Standing::plain;
  return solver_.evaluate({task.iterate, task.residual, task.weights},
                          {rules_.renewal.follows_cj, other_increments_});
}

Trust Corrector::trust(double cj, Renewal renewal, const linear::MatrixAge& age) const {
  if (renewal == Renewal::evaluate || !age.can_age) {
    return Trust::blameless;
  }
  if (!is_recent(cj, age)) {
    return Trust::old;
  }
  return memory_.standing == Standing::rough ? Trust::blameless : Trust::recent;
}

Status Corrector::iterate(const Task& task, ConvergenceTest& test, Trust trust) {
  StagnationWatch watch(task.scratch, task.weights, rules_.convergence.tolerance);
  while (true) {
    if (const Status status = find_update(task); status != Status::ok) {
      return status;
    }
    const auto linear_error = test.iterations() == 0 ? try_linear_step(task) : std::nullopt;
    bool stagnates = false;
    const auto [outcome, correction] = apply_update(task, [&] {
      return stagnates = rules_.convergence.watches_components &&
                         watch.observe(task.update, task.iterate.y) != Stagnation::none;
    });
    if (outcome != Status::ok) {
      return outcome;
    }
    Verdict verdict = test.judge(correction, linear_error);
    if (verdict == Verdict::go_on && is_steady_ && ends_a_steady_step(task, correction)) {
      verdict = Verdict::converged;
    }
    roughness_ = roughness_of(verdict, correction, linear_tolerance_);
    const Stagnation stagnation = watch.outcome(ranks().any_signalled(stagnates));
    if (!is_tolerable(verdict, stagnation, trust)) {
      return Status::newton_failed;
    }
    Status status = stagnation == Stagnation::confirmed ? check_stagnation(task) : Status::ok;
    if (status != Status::ok || ends(verdict, stagnation)) {
      return status;
    }
    if (status = take_residual(task); status != Status::ok) {
      return status;
    }
  }
}

// Where a bound on the step holds cj still, the last rate still applies, and the first update is
// often far below the tolerance. It is enough then, unless it is small only because a stiff term of
// the old matrix has been switched off. As in a LinearStep, r / (cj M) shows that. Each such step
// quadruples the rate, so the fourth at the latest measures it again.
bool Corrector::ends_a_steady_step(const Task& task, double update) {
  const std::span<const double> mass = solver_.diagonal_mass();
  const double tolerance = rules_.convergence.tolerance;
  const double rate_factor = std::max(memory_.rate_factor, linear_rate_factor);
  if (!rules_.takes_linear_steps || decisions_.iterations > 1 || decisions_.accompanied ||
      mass.empty() || rate_factor > 0.25 || rate_factor * update > tolerance) {
    return false;
  }
  for (std::size_t i = 0; i < mass.size(); ++i) {
    task.residual[i] = mass[i] != 0 ? task.residual[i] / (task.iterate.cj * mass[i]) : 0;
  }
  if (!(task.norm(task.residual) <= control::daspk_newton_tolerance)) {
    return false;
  }
  memory_.rate_factor = 4 * rate_factor;
  return true;
}

// Whether the iteration may go on or end. If it stalls and may, the matrix is noted as rough.
bool Corrector::is_tolerable(Verdict verdict, Stagnation stagnation, Trust trust) {
  const bool stuck = stagnation == Stagnation::confirmed;
  if (verdict == Verdict::failed || (stuck && (trust != Trust::blameless || may_lack_entries()))) {
    return false;
  }
  if (stuck || verdict == Verdict::settled) {
    memory_.standing = Standing::rough;
  }
  return true;
}

// A new matrix from colours may have put an entry that its pattern lacks into another's place. The
// one after a failure looks at all entries.
bool Corrector::may_lack_entries() const {
  return decisions_.renewal == Renewal::evaluate && !other_increments_ && solver_.age().by_colours;
}

// From the residual at the iterate.
Status Corrector::find_update(const Task& task) {
  ++statistics_.newton_iterations;
  ++decisions_.iterations;
  base::copy(task.residual, task.update);
  const DeferredFailures patience(ranks(), can_wait());
  const Status status = solver_.solve({task.iterate, task.residual, task.weights}, task.update);
  if (damps_ && decisions_.iterations > 1) {
    damp(task);
  }
  return status;
}

// The companion goes first, while the state is still where its own residual was taken.
// inspect() looks at the new iterate, and what it finds is signalled to the ranks with the norm.
template <class Inspect>
Update Corrector::apply_update(const Task& task, Inspect inspect) const {
  const auto of_the_state = [&] {
    const bool finite = correction_of(task).subtract(task.update);
    const Status own = ranks().defer(non_finite_unless(finite));
    ranks().signal(inspect());
    const double norm = task.norm(task.update);
    return Update{ranks().verdict(own), norm};
  };
  if (!decisions_.accompanied) {
    return of_the_state();
  }
  const Update further = task.companion->update({task.iterate, task.residual, task.weights});
  const Update own = further.status == Status::ok ? of_the_state() : further;
  return {own.status, std::max(own.norm, further.norm)};
}

// If the second update is rho times the first, with a negative rho, the iteration overshoots. The
// secant through the two iterates then says to take 1 / (1 - rho) of each further update.
void Corrector::damp(const Task& task) {
  if (decisions_.iterations == 2) {
    const auto [first, second, sum] = task.norm.of_each<3>(
        [&](auto at) {
          return std::array{at(task.correction), at(task.update),
                            at(task.correction) + at(task.update)};
        },
        task.scratch);
    // The correction is minus the first update. A move to a bound may have lengthened it, which
    // only weakens the damping.
    const double overshoot = (sum * sum - first * first - second * second) / (2 * first * first);
    damping_ = overshoot > 0 ? 1 / (1 + overshoot) : 1;
  }
  base::scale(task.update, damping_);
}

LinearStep Corrector::linear_step(const Task& task) const {
  const std::span<const double> mass = solver_.diagonal_mass();
  if (mass.empty()) {
    return {};
  }
  const double cj_factored = solver_.age().cj_factored;
  return fit_linear_step({task.residual, task.update, mass, task.predicted_y, task.weights,
                          task.iterate.cj, cj_factored},
                         task.norm, task.scratch);
}

// Returns the error of the step, if that may end the iteration. A single update would pass the
// flaws of a rough or noisy matrix on to the solution undiminished.
std::optional<double> Corrector::try_linear_step(const Task& task) {
  const bool flawed = memory_.standing == Standing::rough || memory_.standing == Standing::noisy;
  if (!rules_.takes_linear_steps || memory_.rate_factor >= linear_rate_factor || flawed ||
      decisions_.accompanied) {
    return std::nullopt;
  }
  const LinearStep step = linear_step(task);
  memory_.standing = step.is_useful ? Standing::linear : Standing::plain;
  if (!step.is_useful) {
    return std::nullopt;
  }
  const double error = take(step, task);
  return decisions_.probed ? std::optional(error) : std::nullopt;
}

double Corrector::take(const LinearStep& step, const Task& task) {
  decisions_.linear_step = true;
  base::scale(task.update, step.factor);
  return step.error;
}

}  // namespace smoothdae::method::newton
