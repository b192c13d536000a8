// Guards against a user's Jacobian that is far too large.
//
// Its corrections are so small that they seem to have converged, and the solution is merely
// extrapolated. What gives it away is that a move by a whole weight calls for hardly any
// correction.
#include <cmath>
#include <cstddef>
#include <optional>

#include "base/vectors.hpp"
#include "jacobian/sampler.hpp"
#include "method/newton/correction.hpp"
#include "method/newton/corrector.hpp"

namespace smoothdae::method::newton {

// Corrections that are lost in round-off do not even stagnate. So a new Jacobian has to prove the
// components that it makes out to be very stiff. At a kink it may be right for one side only.
Status Corrector::check_stiff_components(const Task& task) {
  const std::span<const double> mass = solver_.diagonal_mass();
  const std::optional<MatrixView> a = solver_.stored_matrix();
  if (mass.empty() || !a) {
    return Status::ok;
  }
  for (std::size_t i = 0; i < mass.size(); ++i) {
    const bool is_stiff = mass[i] != 0 && std::abs((*a)(i, i) / (task.iterate.cj * mass[i])) > 1e4;
    task.scratch[i] = is_stiff ? irregular_factor(i) * task.weights[i] : 0;
  }
  if (largest_magnitude(task.scratch) == 0) {
    return Status::ok;
  }
  const Status status = check_response(task, 1e-3);
  base::scale(task.scratch, -1);
  return status == Status::newton_failed ? check_response(task, 1e-3) : status;
}

// Components also stagnate where the residual is flat within its noise, which has to be borne.
Status Corrector::check_stagnation(const Task& task) {
  if (!equations_.model().has_jacobian()) {
    return Status::ok;
  }
  for (std::size_t i = 0; i < task.scratch.size(); ++i) {
    task.scratch[i] = task.scratch[i] != 0 ? std::copysign(task.weights[i], -task.scratch[i]) : 0;
  }
  return check_response(task, 0.3);
}

// Moves the iterate by what the scratch holds, and back.
Status Corrector::check_response(const Task& task, double least_share) {
  const Iterate& at = task.iterate;
  const std::span<const double> move = task.scratch;
  add_multiple(at.y, 1, move);
  add_multiple(at.yp, at.cj, move);
  Status status = equations_.residual_for_a_difference(at, task.update);
  if (status == Status::ok) {
    status = solver_.solve({at, task.residual, task.weights}, task.update);
  }
  correction_of(task).restore_iterate();
  if (status != Status::ok) {
    return status == Status::stopped ? status : Status::ok;
  }
  for (std::size_t i = 0; i < move.size(); ++i) {
    if (std::abs(task.update[i]) < least_share * std::abs(move[i])) {
      return Status::newton_failed;
    }
  }
  return Status::ok;
}

}  // namespace smoothdae::method::newton
