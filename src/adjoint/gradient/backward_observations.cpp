// How the way back takes in the observations.

#include <algorithm>
#include <utility>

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
//
// A term in y' always goes this way, even one at the end. A restart takes it as a difference over
// Euler steps, which is inaccurate for a mode that decays within a few of them.
Status BackwardSweep::observe_on_a_grid(bool& has_tried) {
  constexpr std::size_t steps_per_restart = 30;
  constexpr std::size_t grids_for_a_slope = 16;
  const std::vector<GridPoint> grid = stretch().grid(1);
  if (grid.size() < 3) {
    return Status::ok;
  }
  const auto first = std::ranges::partition_point(observations_, [&](const DueObservation& each) {
    return stretch().direction() * (each.observation->t - grid[2].t) <= 0;
  });
  std::vector<Source> sources;
  std::vector<double> values = values_;
  Status status = find_the_sources({first, observations_.end()}, values, sources);
  const bool has_slopes = std::ranges::any_of(sources, [&](const Source& source) {
    return std::ranges::any_of(source.gradient,
                               [&](const Entry& each) { return each.index / layout_.size == 1; });
  });
  const std::size_t budget =
      steps_per_restart * sources.size() + (has_slopes ? grids_for_a_slope * grid.size() : 0);
  if (status == Status::ok && budget >= 3 * grid.size()) {
    has_tried = true;
    activity_ = "the backward run failed";
    ObservationSweep sweep(backward_, model_, stretch(), sources);
    if (status = sweep.run(budget); status == Status::ok) {
      from_the_grid_.assign(sweep.result().begin(), sweep.result().end());
      values_ = values;
      observations_.erase(first, observations_.end());
      for (std::size_t k = 0; k < layout_.objectives; ++k) {
        std::ranges::fill(pending(k).yp, 0.0);
      }
    }
  }
  point_.move_to(stretch(), stretch().end());
  return status == Status::stopped ? status : Status::ok;
}

// Those of the observations, and then those of the pending terms in y'.
Status BackwardSweep::find_the_sources(std::span<const DueObservation> due,
                                       std::span<double> values, std::vector<Source>& sources) {
  constexpr std::size_t most_entries = std::size_t{1} << 22U;
  std::vector<double> room(layout_.gradient_length());
  const Partials gradient = Partials::in(room, layout_.size);
  std::size_t entries = 0;
  const auto add_a_source = [&](double t, std::size_t objective) {
    tolerances_.note(objective, gradient, 1);
    Source& source = sources.emplace_back(Source{t, objective});
    for (std::size_t i = 0; i < room.size(); ++i) {
      if (room[i] != 0) {
        source.gradient.push_back({i, std::exchange(room[i], 0)});
      }
    }
    entries += source.gradient.size();
  };
  for (const DueObservation& each : due) {
    point_.move_to(stretch(), each.observation->t);
    const Status status = differentiate(each, values[each.objective], gradient);
    if (status != Status::ok || entries > most_entries) {
      return status != Status::ok ? status : Status::out_of_memory;
    }
    add_a_source(each.observation->t, each.objective);
  }
  point_.move_to(stretch(), stretch().end());
  for (std::size_t k = 0; k < layout_.objectives; ++k) {
    if (largest_magnitude(pending(k).yp) > 0) {
      base::copy(pending(k).yp, gradient.yp);
      add_a_source(stretch().end(), k);
    }
  }
  return Status::ok;
}

// The backward run has reached the start of the grid.
void BackwardSweep::add_the_result_of_the_grid() {
  for (std::size_t k = 0; k < layout_.objectives && !from_the_grid_.empty(); ++k) {
    add_multiple(backward_.mu(k), 1, layout_.mu(from_the_grid_, k));
    add_multiple(backward_.q(k), 1, layout_.q(from_the_grid_, k));
  }
  from_the_grid_.clear();
}

}  // namespace smoothdae::adjoint
