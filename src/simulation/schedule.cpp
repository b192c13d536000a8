#include "simulation/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <tuple>

#include "base/vectors.hpp"
#include "problem/events.hpp"

namespace smoothdae::simulation {
namespace {

// Half the width of a window. A phase such as 2 pi f t is off by a few units in the last place, and
// a sum of hundreds of equal steps by a few dozen. The model sees a time that is off by this
// margin, so it is narrower where that could matter beside the `gap` to the time before.
double margin_of(double t, double gap) {
  const double unit = round_off * std::abs(t);
  return std::clamp(1e-8 * gap, 4 * unit, 48 * unit);
}

}  // namespace

void Schedule::arrange(const Problem& problem) {
  const std::size_t breakpoints = problem.breakpoints.size();
  const auto has_a_lag = [](const TimedJump& jump) { return jump.lag.has_value(); };
  if (!entries_.empty() && std::ranges::none_of(problem.jumps, has_a_lag)) {
    return;
  }
  entries_.resize(breakpoints + problem.jumps.size());
  for (std::size_t i = 0; i < breakpoints; ++i) {
    entries_[i] = {problem.breakpoints[i]};
  }
  for (std::size_t i = 0; i < problem.jumps.size(); ++i) {
    entries_[breakpoints + i] = {problem::time_of(problem.jumps[i], problem.parameters), i};
  }
  std::ranges::sort(entries_, {}, &Entry::t);
  find_windows(problem.t0);
  std::ranges::sort(entries_, {}, [](const Entry& each) { return std::tie(each.low, each.jump); });
}

// Times whose windows overlap form one instant.
void Schedule::find_windows(double t0) {
  for (auto first = entries_.begin(); first != entries_.end();) {
    const double before = first == entries_.begin() ? t0 : std::prev(first)->t;
    const double margin = margin_of(first->t, std::abs(first->t - before));
    auto end = std::next(first);
    while (end != entries_.end() && end->t - std::prev(end)->t <= margin + margin_of(end->t, 0)) {
      ++end;
    }
    const double low = first->t - margin;
    const double high = std::prev(end)->t + margin;
    for (; first != end; ++first) {
      first->low = low;
      first->high = high;
    }
  }
}

std::optional<Schedule::Instant> Schedule::next(double t, double direction) const {
  const auto place = direction > 0 ? std::ranges::lower_bound(entries_, t, {}, &Entry::high)
                                   : std::ranges::upper_bound(entries_, t, {}, &Entry::low);
  if (place == (direction > 0 ? entries_.end() : entries_.begin())) {
    return std::nullopt;
  }
  const Entry& found = direction > 0 ? *place : *std::prev(place);
  const std::span<const Entry> members =
      std::ranges::equal_range(entries_, found.low, {}, &Entry::low);
  const auto [earliest, latest] = std::ranges::minmax(members, {}, &Entry::t);
  const auto breakpoints = static_cast<std::size_t>(
      std::ranges::count_if(members, [](const Entry& each) { return !each.jump; }));
  const std::span<const Entry> restarts =
      members.subspan(std::max<std::size_t>(breakpoints, 1) - 1);
  return direction > 0 ? Instant{found.low, earliest.t, latest.t, found.high, restarts}
                       : Instant{found.high, latest.t, earliest.t, found.low, restarts};
}

}  // namespace smoothdae::simulation
