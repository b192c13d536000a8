// How the way back takes in the observations.

#include <algorithm>

#include "adjoint/gradient/backward_sweep.hpp"
#include "adjoint/observations.hpp"
#include "base/complaints.hpp"

namespace smoothdae::adjoint {

// The time of the next observation, unless that comes before the restart that the stretch begins
// with.
std::optional<double> BackwardSweep::next_observation() const {
  if (observations_.empty()) {
    return std::nullopt;
  }
  const double t = observations_.back().observation->t;
  return stretch().begins_after(t) && !segments_.is_at_the_first() ? std::nullopt
                                                                   : std::optional(t);
}

// All observations that are left down to that time.
Status BackwardSweep::observe(double t) {
  point_.move_to(stretch(), t);
  Status status = Status::ok;
  while (status == Status::ok && next_observation() &&
         stretch().direction() * (observations_.back().observation->t - t) >= 0) {
    const DueObservation due = observations_.back();
    observations_.pop_back();
    status = differentiate(due, values_[due.objective], pending(due.objective));
  }
  return status;
}

// At the point, which is at its time but for round-off.
Status BackwardSweep::differentiate(const DueObservation& due, double& value,
                                    const Partials& sums) {
  point_.set_time(due.observation->t);
  const Status status = Products(due.observation->term, point_).add_to(value, sums);
  if (status != Status::ok) {
    activity_ = entry(entry("objectives", due.objective) + ".observations", due.number) +
                " could not be evaluated";
  }
  return status;
}

// Takes the observations inside the stretch on grids, if that is cheaper than a restart at each.
// Where it fails, they are left for those restarts.
Status BackwardSweep::observe_on_a_grid() {
  constexpr std::size_t steps_per_restart = 30;
  constexpr std::size_t most_entries = std::size_t{1} << 22U;
  const std::vector<GridPoint> grid = stretch().grid(1);
  if (!stretch().has_its_start() || !of_index_two_.empty() || grid.size() < 3) {
    return Status::ok;
  }
  const auto first = std::ranges::partition_point(observations_, [&](const DueObservation& each) {
    return stretch().direction() * (each.observation->t - grid[2].t) <= 0;
  });
  const std::size_t budget =
      steps_per_restart * static_cast<std::size_t>(observations_.end() - first);
  std::vector<Source> sources;
  std::vector<double> values = values_;
  std::size_t entries = 0;
  Status status = budget >= 3 * grid.size() ? Status::ok : Status::too_many_steps;
  for (auto due = first; due != observations_.end() && status == Status::ok; ++due) {
    status = find_the_source(*due, values[due->objective], sources.emplace_back());
    entries += sources.back().gradient.size();
    status = entries > most_entries ? Status::out_of_memory : status;
  }
  if (status == Status::ok) {
    activity_ = "the backward run failed";
    ObservationSweep sweep(backward_, model_, stretch(), sources);
    if (status = sweep.run(budget); status == Status::ok) {
      from_the_grid_.assign(sweep.result().begin(), sweep.result().end());
      values_ = values;
      observations_.erase(first, observations_.end());
    }
  }
  point_.move_to(stretch(), stretch().end());
  return status == Status::stopped ? status : Status::ok;
}

Status BackwardSweep::find_the_source(const DueObservation& due, double& value, Source& source) {
  std::vector<double> room(layout_.gradient_length());
  const Partials gradient = Partials::in(room, layout_.size);
  point_.move_to(stretch(), due.observation->t);
  const Status status = differentiate(due, value, gradient);
  source = {due.observation->t, due.objective};
  if (status == Status::ok) {
    tolerances_.note(due.objective, gradient, 1);
  }
  for (std::size_t i = 0; i < room.size(); ++i) {
    if (room[i] != 0) {
      source.gradient.push_back({i, room[i]});
    }
  }
  return status;
}

}  // namespace smoothdae::adjoint
