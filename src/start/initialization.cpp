#include "start/initialization.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"

namespace smoothdae::start {

Status initialise(const Initialization& wish, double t, std::optional<double> stop_time,
                  RankGroup ranks, std::span<Unknown> unknowns,
                  const std::function<Status(const Task&)>& search) {
  std::ranges::fill(unknowns, Unknown::derivative);
  std::ranges::copy(wish.unknowns, unknowns.begin());
  Task task{.t = t,
            .h = wish.time_scale,
            .horizon = horizon_of(wish.time_scale, t, stop_time),
            .room = stop_time ? std::abs(*stop_time - t) : HUGE_VAL,
            .unknowns = unknowns,
            .signs = wish.signs,
            .controls = thorough_controls};

  if (ranks.any(std::ranges::find(unknowns, Unknown::both) != unknowns.end())) {
    // Two Euler steps at a fixed t project y onto the constraints. They also move y by 2 h y', and
    // give y' a round-off error of u / h. This h keeps both near sqrt(u).
    Task projection = task;
    projection.h *= std::sqrt(round_off);
    projection.controls.step_factor = 4;
    projection.takes_back_the_drift = ranks.any(!wish.differentiated_equations.empty());
    const Status status = search(projection);
    if (status != Status::ok || !projection.takes_back_the_drift) {
      return status;
    }
    std::ranges::replace(unknowns, Unknown::both, Unknown::derivative);
  }
  task.hidden.rows = wish.differentiated_equations;
  return search(task);
}

double horizon_of(double time_scale, double t, std::optional<double> stop_time) {
  const double to_the_stop = std::abs(stop_time.value_or(t) - t);
  const bool stops_sooner = to_the_stop > 0 && to_the_stop < std::abs(time_scale);
  return stops_sooner ? std::copysign(to_the_stop, time_scale) : time_scale;
}

}  // namespace smoothdae::start
