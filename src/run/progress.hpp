// Notices a run that takes step after step and gets nowhere.
#pragma once

#include <cmath>
#include <cstdint>
#include <utility>

#include "method/bounds.hpp"
#include "method/state.hpp"

namespace smoothdae::run {

/// Steps near the round-off of t are needed to cross a jump, or in a stiff start at a large t, but
/// never so many. Nor does a run get anywhere that has slowed to a crawl and keeps dropping
/// attempts.
class ProgressWatch {
 public:
  /// Is called before each step.
  bool has_stalled(const method::State& state) {
    constexpr std::int64_t steps_between_looks = 8192;
    if (steps_++ % steps_between_looks != 0) {
      return false;
    }
    const double t = state.grid.t;
    const double progress = std::abs(t - std::exchange(t_at_last_look_, t));
    const std::int64_t dropped = state.statistics.rejected + state.statistics.failed;
    const std::int64_t lately = dropped - std::exchange(dropped_at_last_look_, dropped);
    chatters_ =
        lately > steps_between_looks / 10 && progress <= 1e-5 * std::abs(t - state.grid.origin);
    return steps_ > 1 &&
           (chatters_ || progress <= steps_between_looks * method::stop_tolerance(t, 0));
  }

  /// After a stall: whether attempts kept being dropped.
  [[nodiscard]] bool chatters() const { return chatters_; }

  void fields(auto& visit) { visit(steps_, t_at_last_look_, dropped_at_last_look_); }

 private:
  std::int64_t steps_ = 0;
  double t_at_last_look_ = 0;
  std::int64_t dropped_at_last_look_ = 0;
  bool chatters_ = false;
};

}  // namespace smoothdae::run
