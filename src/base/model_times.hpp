// Limits on the time, in either direction of a run.
#pragma once

#include <optional>

namespace smoothdae::inline base {

/// t, or the limit if t lies beyond that.
inline double no_later_than(std::optional<double> limit, double t, double direction) {
  return limit && direction * (t - *limit) > 0 ? *limit : t;
}

/// The times that the model may be shown, in the order of the run. It may switch anywhere within
/// round-off of a breakpoint, so beside one it is shown the nearest time that is safely on this
/// side.
struct ModelTimes {
  std::optional<double> first{};
  std::optional<double> last{};

  [[nodiscard]] double nearest(double t, double direction) const {
    return no_later_than(first, no_later_than(last, t, direction), -direction);
  }
};

}  // namespace smoothdae::inline base
