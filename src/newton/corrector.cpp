#include "newton/corrector.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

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
  return failure == Status::newton_failed || failure == Status::singular_matrix;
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
  if (may_be_the_matrix(status) && renewal != Renewal::evaluate) {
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
  ConvergenceTest test(rules_.convergence, memory_.rate_factor, noise,
                       renewal == Renewal::evaluate);
  status = iterate(task, test);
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
  return solver_.evaluate({task.iterate, task.residual, task.weights}, rules_.renewal.follows_cj);
}

Status Corrector::iterate(const Task& task, ConvergenceTest& test) {
  const std::span<double> update = task.residual;  // Solved for in place.
  while (true) {
    ++statistics_.newton_iterations;
    if (const Status status = solver_.solve(task.iterate, update); status != Status::ok) {
      return status;
    }
    for (std::size_t i = 0; i < update.size(); ++i) {
      task.correction[i] -= update[i];
    }
    move_iterate(task);
    if (!linear::all_finite(task.iterate.y) || !linear::all_finite(task.iterate.yp)) {
      return Status::non_finite;
    }
    const Verdict verdict = test.judge(task.norm(update));
    if (verdict != Verdict::go_on) {
      return verdict == Verdict::converged ? Status::ok : Status::newton_failed;
    }
    if (const Status status = equations_.residual(task.iterate, task.residual);
        status != Status::ok) {
      return status;
    }
  }
}

}  // namespace smoothdae::newton
