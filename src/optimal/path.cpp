#include "optimal/path.hpp"

#include <algorithm>
#include <cmath>

namespace smoothdae::optimal {
namespace {

Functions entry_of_p(std::size_t index) {
  Functions entry{.count = 1};
  entry.values = [=](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, ConstVector p, Vector f) {
    f[0] = p[index];
  };
  entry.derivative = [=](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Tangents all) {
    for (const Tangent& d : all) {
      d.result[0] = d.p[index];
    }
  };
  entry.pullback = [=](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Cotangent c) {
    c.p[index] += c.weights[0];
  };
  return entry;
}

// A peak rises as the square of the gap that it lies in. So points an eighth of that gap apart
// lower it some sixtyfold, even if it moves a little.
void surround(const Interval& interval, const PathPoint& peak, std::vector<PathPoint>& further) {
  double before = interval.span.start;
  double after = interval.span.end;
  for (const ConstraintRow& row : interval.rows) {
    if (row.constraint == peak.constraint) {
      if (row.time == peak.time) {
        return;
      }
      before = row.time < peak.time ? std::max(before, row.time) : before;
      after = row.time > peak.time ? std::min(after, row.time) : after;
    }
  }
  further.push_back(peak);
  const double gap = (after - before) / 8;
  for (const double offset : {-2.0, -1.0, 1.0, 2.0}) {
    const double time = peak.time + offset * gap;
    if (before < peak.time && peak.time < after && before + gap / 2 < time &&
        time < after - gap / 2) {
      further.push_back({peak.constraint, peak.interval, time});
    }
  }
}

}  // namespace

void add_the_bounds_of_controls(Problem& problem) {
  for (const Control& control : problem.controls) {
    const auto [lower, upper] = control.bounds;
    if (control.degree < 2 || lower == upper || (std::isinf(lower) && std::isinf(upper))) {
      continue;
    }
    const double size = std::abs(problem.model.parameters[control.index]);
    problem.constraints.push_back({.functions = entry_of_p(control.index),
                                   .bounds = control.bounds,
                                   .where = AlongThePath{.shares = {}},
                                   .scale = std::isfinite(upper - lower)
                                                ? upper - lower
                                                : control.scale.value_or(size > 0 ? size : 1)});
  }
}

// No finite number of points could hold an equality at all times.
PathFindings inspect_the_path(Transcription& transcription) {
  const Layout& layout = transcription.layout();
  PathFindings findings;
  std::vector<Shot> shots(layout.path_terms.empty() ? 0 : layout.intervals.size());
  if (shots.empty() ||
      transcription.run(&IntervalIntegrator::find_peaks, 0, shots) != Evaluation::ok) {
    findings.violation = shots.empty() ? 0 : HUGE_VAL;
    return findings;
  }
  for (std::size_t k = 0; k < shots.size(); ++k) {
    for (const auto& [constraint, time, violation] : shots[k].peaks) {
      findings.violation = std::max(findings.violation, violation);
      if (violation > layout.options.termination.feasibility &&
          !layout.problem.constraints[constraint].bounds.is_equality()) {
        surround(layout.intervals[k], {constraint, k, time}, findings.further);
      }
    }
  }
  return findings;
}

}  // namespace smoothdae::optimal
