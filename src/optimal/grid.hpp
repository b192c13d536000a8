// The shooting intervals in time.
//
// Times here are nominal: they are those that the stages have at their stated durations. Where a
// duration is free, the integration still runs over nominal time, and the model is stretched.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "smoothdae/optimal/problem.hpp"

namespace smoothdae::optimal {

struct Span {
  double start = 0;
  double end = 0;
  std::size_t stage = 0;
  double stage_start = 0;
  bool ends_its_stage = false;

  /// The time at that share of the length. It hits both ends exactly.
  [[nodiscard]] double at(double share) const { return std::lerp(start, end, share); }
};

class Grid {
 public:
  Grid(double t0, const std::vector<Stage>& stages);

  [[nodiscard]] const std::vector<Span>& spans() const { return spans_; }
  [[nodiscard]] double end() const { return spans_.back().end; }
  /// The start of the first stage with a free duration, or else the end.
  [[nodiscard]] double fixed_until() const { return fixed_until_; }

  /// The end of an interval if t misses one only by round-off, and otherwise t.
  [[nodiscard]] double snapped(double t) const;
  /// The first interval that reaches t, or else the last.
  [[nodiscard]] std::size_t interval_of(double t) const;
  [[nodiscard]] std::size_t last_interval_of(std::size_t stage) const;

 private:
  std::vector<Span> spans_;
  double fixed_until_;
};

/// The model's p after the settings of all stages up to that one.
std::vector<double> parameters_in_stage(const Problem& problem, std::size_t stage);

}  // namespace smoothdae::optimal
