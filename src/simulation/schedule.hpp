// The breakpoints and timed jumps of a problem, grouped into instants.
//
// A time that is computed in two ways, as 0.3 and 0.1 + 0.2 are, differs by round-off. So an
// instant reaches a little to either side of its times. The model is shown no time within that
// window, since it may switch anywhere there. Outputs and events within it come before the
// instant's restarts.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "smoothdae/problem.hpp"

namespace smoothdae::simulation {

class Schedule {
 public:
  struct Entry {
    double t = 0;
    std::optional<std::size_t> jump{};  ///< Its index in Problem::jumps. None for a breakpoint.
    double low = 0;                     ///< The window of its instant.
    double high = 0;
  };

  /// Its times are named in the order of the run.
  struct Instant {
    double near_edge = 0;
    double first = 0;
    double last = 0;
    double far_edge = 0;
    /// One breakpoint at most, and then the jumps as they are listed.
    std::span<const Entry> restarts{};
  };

  /// For the problem's present parameters. It allocates only the first time.
  void arrange(const Problem& problem);

  /// The first instant whose far edge is not behind t.
  [[nodiscard]] std::optional<Instant> next(double t, double direction) const;

 private:
  void find_windows(double t0);

  std::vector<Entry> entries_;
};

}  // namespace smoothdae::simulation
