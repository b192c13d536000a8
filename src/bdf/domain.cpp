#include "bdf/domain.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace smoothdae::bdf {
namespace {

// Moves each component against `away` by growing shares of its weight. Without `away` they all
// rise.
Status try_moves(std::span<const double> y, std::span<const double> away,
                 linear::Equations& equations, const linear::Iterate& at, StepScratch& scratch) {
  Status status = Status::refused;
  for (const double share : {1e-6, 1e-4, 1e-2, 1.0}) {
    for (std::size_t j = 0; j < at.y.size(); ++j) {
      const double most = share * scratch.weights[j];
      at.y[j] = y[j] + (away.empty() ? most : std::clamp(-away[j], -most, most));
    }
    status = equations.residual(at, scratch.residual);
    if (!linear::is_outside_the_domain(status)) {
      break;
    }
  }
  return status;
}

// The prediction was inside, and the point before probably was. Most edges are at zero from above.
Status move_back(History& history, linear::Equations& equations, const linear::Iterate& at,
                 StepScratch& scratch) {
  const int order = history.grid().order;
  const std::span<const double> change = history.difference(1);
  const std::span<const double> correction =
      history.reaches_beyond(order) ? history.difference(static_cast<std::size_t>(order) + 1)
                                    : change;
  Status status = equations.residual(at, scratch.residual);
  for (const std::span<const double> away : {correction, change, std::span<const double>()}) {
    if (linear::is_outside_the_domain(status)) {
      status = try_moves(history.difference(0), away, equations, at, scratch);
    }
  }
  for (std::size_t j = 0; status == Status::ok && j < at.y.size(); ++j) {
    history.set_value(j, at.y[j]);
  }
  return status;
}

}  // namespace

Status bring_inside(History& history, linear::Equations& equations, const linear::Iterate& whole,
                    StepScratch& scratch) {
  history.interpolate(whole.t, whole.y, whole.yp);
  const linear::Iterate at = whole.first(scratch.blocks.state);
  const Status status = move_back(history, equations, at, scratch);
  const double run_so_far = std::abs(at.t - history.grid().origin);
  for (std::size_t j = 0; status == Status::ok && j < at.y.size(); ++j) {
    if (std::abs(at.yp[j]) * run_so_far <= 100 * scratch.weights[j]) {
      history.hold_still(j);
    }
  }
  return status;
}

}  // namespace smoothdae::bdf
