#include "newton/corrector.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace smoothdae::newton {
namespace {

void put_on_the_prediction(const Task& task) {
  linear::for_each_place(task.correction.size(), [&](auto at) {
    at.store(task.correction, at.zero);
    at.store(task.iterate.y, at(task.predicted_y));
    at.store(task.iterate.yp, at(task.predicted_yp));
  });
}

// Takes the update off the correction.
Status move_iterate(const Task& task) {
  const double cj = task.iterate.cj;
  const double zero_if_finite = linear::sum(task.correction.size(), [&](auto at) {
    const auto correction = at(task.correction) - at(task.update);
    const auto y = at(task.predicted_y) + correction;
    const auto yp = at(task.predicted_yp) + cj * correction;
    at.store(task.correction, correction);
    at.store(task.iterate.y, y);
    at.store(task.iterate.yp, yp);
    return 0 * y * yp;
  });
  return zero_if_finite == 0 ? Status::ok : Status::non_finite;
}

// By then the step has grown to its size, and components that started at zero to theirs.
constexpr int start_up_steps = 30;

bool may_be_the_matrix(Status failure) {
  return failure == Status::newton_failed || failure == Status::singular_matrix ||
         failure == Status::linear_solver_failed;
}

}  // namespace

Status Corrector::solve(const Task& task) {
  const double cj = task.iterate.cj;
  const double drift = gap(cj, memory_.last_cj);
  note_cj(cj);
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
  Status status = begin(task, renewal, decisions.probed);
  ConvergenceTest test(rules_.convergence, memory_.rate_factor, noise(task), Trust::blameless);
  while (status == Status::ok && test.iterations() < decisions.iterations) {
    if (test.iterations() > 0) {
      status = equations_.residual(task.iterate, task.residual);
    }
    if (status == Status::ok) {
      status = find_update(task);
    }
    if (status == Status::ok) {
      const bool fitted = decisions.linear_step && test.iterations() == 0;
      const auto error = fitted ? std::optional(take(linear_step(task), task)) : std::nullopt;
      status = move_iterate(task);
      test.judge(task.norm(task.update), error);
    }
  }
  error_left_ = test.error();
  return status;
}

void Corrector::note_cj(double cj) {
  if (rules_.convergence.trusts_last_rate && cj != memory_.last_cj) {
    memory_.rate_factor = unknown_rate_factor;
  }
  memory_.last_cj = cj;
}

// The size of a correction that cannot be told from zero.
double Corrector::noise(const Task& task) const {
  return std::max(100 * linear::round_off * task.norm(task.predicted_y), linear_tolerance_);
}

// Puts the iterate on the prediction, with its residual and a matrix.
Status Corrector::begin(const Task& task, Renewal renewal, bool with_a_probe) {
  decisions_ = {renewal, other_increments_, damps_};
  put_on_the_prediction(task);
  Status status = with_a_probe && renewal != Renewal::evaluate ? probe(task) : Status::ok;
  if (status == Status::ok && !decisions_.probed) {
    status = equations_.residual(task.iterate, task.residual);
  }
  return status == Status::ok ? renew(task, renewal) : status;
}

// Takes the residual at the prediction with a probe, unless dF/dy' turns out to have changed.
Status Corrector::probe(const Task& task) {
  const std::span<const double> mass = solver_.diagonal_mass();
  const double cj = task.iterate.cj;
  add_probe(task.iterate.yp, task.weights, cj);
  const Status status = equations_.residual(task.iterate, task.residual);
  linear::copy(task.predicted_yp, task.iterate.yp);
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
  Status status = begin(task, renewal, hopeful);
  if (status != Status::ok) {
    return status;
  }
  const Trust matrix = trust(task.iterate.cj, renewal, age);
  ConvergenceTest test(rules_.convergence, memory_.rate_factor, least_correction, matrix);
  status = iterate(task, test, matrix);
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
  const bool noisy = statistics_.steps < start_up_steps && !equations_.model().has_jacobian();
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
    if (const Status status = move_iterate(task); status != Status::ok) {
      return status;
    }
    const double correction = task.norm(task.update);
    const Verdict verdict = test.judge(correction, linear_error);
    roughness_ = std::max(verdict == Verdict::settled ? correction : 0, linear_tolerance_);
    const Stagnation stagnation = rules_.convergence.watches_components
                                      ? watch.observe(task.update, task.iterate.y)
                                      : Stagnation::none;
    if (!is_tolerable(verdict, stagnation, trust)) {
      return Status::newton_failed;
    }
    if (verdict != Verdict::go_on && stagnation != Stagnation::suspected) {
      return Status::ok;
    }
    if (const Status status = equations_.residual(task.iterate, task.residual);
        status != Status::ok) {
      return status;
    }
  }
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
  linear::copy(task.residual, task.update);
  const Status status = solver_.solve({task.iterate, task.residual, task.weights}, task.update);
  if (damps_ && decisions_.iterations > 1) {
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
          return std::array{at(task.correction), at(task.update),
                            at(task.correction) + at(task.update)};
        },
        task.scratch);
    // The correction is still minus the first update.
    const double overshoot = (sum * sum - first * first - second * second) / (2 * first * first);
    damping_ = overshoot > 0 ? 1 / (1 + overshoot) : 1;
  }
  linear::scale(task.update, damping_);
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
  if (!rules_.renewal.follows_cj || memory_.rate_factor >= linear_rate_factor || flawed) {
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
  linear::scale(task.update, step.factor);
  return step.error;
}

}  // namespace smoothdae::newton
