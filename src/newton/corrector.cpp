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
  if (cj != memory_.last_cj) {
    memory_.rate_factor = unknown_rate_factor;
    memory_.last_cj = cj;
  }
  const Renewal renewal = rules_.renewal.decide(cj, solver_.age(), memory_.wasted_iterations);
  Status status = attempt(task, renewal);
  if (may_be_the_matrix(status) && renewal != Renewal::evaluate && solver_.age().can_age) {
    status = attempt(task, Renewal::evaluate);
  }
  if (status != Status::ok) {
    solver_.discard();
  }
  return status;
}

Status Corrector::attempt(const Task& task, Renewal renewal) {
  const double noise = 100 * linear::round_off * task.norm(task.predicted_y);
  if (!std::isfinite(noise)) {
    return Status::non_finite;
  }
  std::ranges::fill(task.correction, 0.0);
  move_iterate(task);
  Status status = equations_.residual(task.iterate, task.residual);
  if (status == Status::ok) {
    status = renew(task, renewal);
  }
  if (status != Status::ok) {
    return status;
  }
  const Trust matrix = trust(task.iterate.cj, renewal);
  ConvergenceTest test(rules_.convergence, memory_.rate_factor,
                       std::max(noise, solver_.tolerance()), matrix);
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
  return solver_.evaluate({task.iterate, task.residual, task.weights}, rules_.renewal.follows_cj);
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
    const Verdict verdict = test.judge(task.norm(task.update));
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
