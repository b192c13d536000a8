#include "newton/corrector.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "newton/stagnation.hpp"

namespace smoothdae::newton {
namespace {

void move_iterate(const Task& task) {
  const linear::Iterate& at = task.iterate;
  for (std::size_t i = 0; i < task.correction.size(); ++i) {
    at.y[i] = task.predicted_y[i] + task.correction[i];
    at.yp[i] = task.predicted_yp[i] + at.cj * task.correction[i];
  }
}

bool may_be_the_matrix(Status failure) {
  return failure == Status::newton_failed || failure == Status::singular_matrix ||
         failure == Status::linear_solver_failed;
}

}  // namespace

Status Corrector::solve(const Task& task) {
  const double cj = task.iterate.cj;
  note_cj(cj);
  const Renewal renewal = rules_.renewal.decide(cj, solver_.age(), memory_.wasted_iterations);
  Status status = attempt(task, renewal);
  if (may_be_the_matrix(status) && renewal != Renewal::evaluate && solver_.age().can_age) {
    status = attempt(task, Renewal::evaluate);
  }
  // A new matrix that fails may have lost entries in round-off, which a shorter step cannot mend.
  other_increments_ =
      rules_.renewal.varies_increments && status == Status::newton_failed && !other_increments_;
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
  Status status = begin(task, can_follow || !age.can_age ? decisions.renewal : Renewal::evaluate);
  ConvergenceTest test(rules_.convergence, memory_.rate_factor, noise(task), Trust::blameless);
  while (status == Status::ok && test.iterations() < decisions.iterations) {
    if (test.iterations() > 0) {
      status = equations_.residual(task.iterate, task.residual);
    }
    if (status == Status::ok) {
      status = correct(task);
      test.judge(task.norm(task.update));
    }
  }
  error_left_ = test.error();
  return status;
}

void Corrector::note_cj(double cj) {
  if (cj != memory_.last_cj) {
    memory_.rate_factor = unknown_rate_factor;
    memory_.last_cj = cj;
  }
}

// The size of a correction that cannot be told from zero.
double Corrector::noise(const Task& task) const {
  return std::max(100 * linear::round_off * task.norm(task.predicted_y), solver_.tolerance());
}

// Puts the iterate on the prediction, with its residual and a matrix.
Status Corrector::begin(const Task& task, Renewal renewal) {
  decisions_ = {renewal, other_increments_};
  std::ranges::fill(task.correction, 0.0);
  move_iterate(task);
  const Status status = equations_.residual(task.iterate, task.residual);
  return status == Status::ok ? renew(task, renewal) : status;
}

Status Corrector::attempt(const Task& task, Renewal renewal) {
  const double least_correction = noise(task);
  if (!std::isfinite(least_correction)) {
    decisions_ = {};
    return Status::non_finite;
  }
  Status status = begin(task, renewal);
  if (status != Status::ok) {
    return status;
  }
  const Trust matrix = trust(task.iterate.cj, renewal);
  ConvergenceTest test(rules_.convergence, memory_.rate_factor, least_correction, matrix);
  status = iterate(task, test, matrix);
  if (rules_.renewal.counts_waste) {
    memory_.wasted_iterations += std::max(test.iterations() - 2, 0);
  }
  return status;
}

Status Corrector::renew(const Task& task, Renewal renewal) {
  if (renewal == Renewal::keep) {
    return Status::ok;
  }
  memory_.rate_factor = unknown_rate_factor;
  if (renewal == Renewal::refactor) {
    return solver_.refactor(task.iterate.cj);
  }
  memory_.wasted_iterations = 0;
  memory_.rough = false;
  return solver_.evaluate({task.iterate, task.residual, task.weights},
                          {rules_.renewal.follows_cj, other_increments_});
}

Trust Corrector::trust(double cj, Renewal renewal) const {
  if (!is_recent(cj, solver_.age())) {
    return Trust::old;
  }
  const bool fresh = renewal == Renewal::evaluate || !solver_.age().can_age;
  return fresh || memory_.rough ? Trust::blameless : Trust::recent;
}

Status Corrector::iterate(const Task& task, ConvergenceTest& test, Trust trust) {
  StagnationWatch watch(task.scratch, task.weights, rules_.convergence.tolerance);
  while (true) {
    if (const Status status = correct(task); status != Status::ok) {
      return status;
    }
    const double correction = task.norm(task.update);
    const Verdict verdict = test.judge(correction);
    roughness_ = std::max(verdict == Verdict::settled ? correction : 0, solver_.tolerance());
    const Stagnation stagnation = rules_.convergence.watches_components
                                      ? watch.observe(task.update, task.iterate.y)
                                      : Stagnation::none;
    const bool stuck = stagnation == Stagnation::confirmed;
    if (verdict == Verdict::failed || (stuck && trust != Trust::blameless)) {
      return Status::newton_failed;
    }
    memory_.rough = memory_.rough || stuck || verdict == Verdict::settled;
    if (verdict != Verdict::go_on && stagnation != Stagnation::suspected) {
      return Status::ok;
    }
    if (const Status status = equations_.residual(task.iterate, task.residual);
        status != Status::ok) {
      return status;
    }
  }
}

// One Newton step from the residual at the iterate.
Status Corrector::correct(const Task& task) {
  ++statistics_.newton_iterations;
  ++decisions_.iterations;
  std::ranges::copy(task.residual, task.update.begin());
  const Status status = solver_.solve({task.iterate, task.residual, task.weights}, task.update);
  if (status != Status::ok) {
    return status;
  }
  linear::add_multiple(task.correction, -1, task.update);
  move_iterate(task);
  const bool finite = linear::all_finite(task.iterate.y) && linear::all_finite(task.iterate.yp);
  return finite ? Status::ok : Status::non_finite;
}

}  // namespace smoothdae::newton
