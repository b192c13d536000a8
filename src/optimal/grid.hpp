// The intervals, and the polynomials that a control is on them.
//
// Times here are nominal: those that the stages have at the durations of the statement. Where a
// duration is free, the integration still runs over nominal time, and the model is stretched.
#pragma once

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

  /// It hits both ends exactly.
  [[nodiscard]] double at(double share) const;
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

/// The place of an interval's first value among those of the control.
std::size_t first_value(const Control& control, std::size_t interval);
std::size_t value_count(const Control& control, std::size_t intervals);

/// The Lagrange polynomials on [0, 1] for the points (1 - cos(pi j / degree)) / 2.
class Basis {
 public:
  explicit Basis(int degree);

  [[nodiscard]] std::size_t size() const { return points_.size(); }
  [[nodiscard]] double operator()(std::size_t j, double share) const;

 private:
  std::vector<double> points_;
};

}  // namespace smoothdae::optimal
