#include "harness/sweep.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>

#include "harness/timing.hpp"

namespace smoothdae::testset {
namespace {

// In decades. Tolerances this close differ only by rounding.
constexpr double slack = 1e-9;

// Where the line through the points ends. A single point stands for itself.
double last_fitted_digits(std::span<const Point> points) {
  const std::optional<Line> line = fit_line(points);
  return line ? line->at(points.back().x) : points.back().y;
}

double ratio(std::int64_t ours, std::int64_t theirs) {
  return static_cast<double>(ours) / static_cast<double>(theirs);
}

}  // namespace

std::vector<double> tolerance_range(double loosest, double tightest, int per_decade) {
  std::vector<double> tolerances = {loosest};
  for (int i = 1;; ++i) {
    const double exponent = std::log10(loosest) - static_cast<double>(i) / per_decade;
    const double decades_left = exponent - std::log10(tightest);
    if (decades_left < -slack) {
      return tolerances;
    }
    tolerances.push_back(decades_left < slack ? tightest : std::pow(10.0, exponent));
  }
}

std::size_t Sweep::finished() const {
  return static_cast<std::size_t>(std::ranges::count_if(runs, &Run::ok));
}

std::vector<Run> runs_at(const std::vector<double>& tolerances,
                         const std::function<Solution(double tol)>& solve,
                         const std::function<double(const Solution&)>& digits) {
  std::vector<Run> all;
  for (const double tol : tolerances) {
    const Stopwatch watch;
    Run run{.tol = tol, .solution = solve(tol), .seconds = watch.seconds()};
    run.mescd = run.ok() ? digits(run.solution) : 0;
    all.push_back(std::move(run));
  }
  return all;
}

Sweep fit_sweep(std::vector<Run> runs, double reference_digits) {
  std::vector<std::size_t> places;
  std::vector<Point> points;
  std::vector<double> digits;
  for (std::size_t place = 0; place < runs.size(); ++place) {
    if (runs[place].ok()) {
      places.push_back(place);
      points.push_back({-std::log10(runs[place].tol), runs[place].mescd});
      digits.push_back(runs[place].mescd);
    }
  }
  std::size_t judged = runs.size();
  while (!points.empty() && last_fitted_digits(points) > reference_digits - 1) {
    points.pop_back();
    digits.pop_back();
    judged = places[points.size()];
  }
  return {.runs = std::move(runs),
          .judged = judged,
          .trend = fit_trend(points),
          .mean_digits = mean(digits)};
}

bool error_falls(const Sweep& sweep, std::size_t place) {
  const Run& run = sweep.runs[place];
  if (!run.ok() || place >= sweep.judged) {
    return run.ok();
  }
  for (std::size_t before = place; before > 0; --before) {
    const Run& looser = sweep.runs[before - 1];
    if (looser.ok() && std::log10(looser.tol / run.tol) > 2 - slack) {
      return run.mescd > looser.mescd;
    }
  }
  return true;
}

Gains compare_sweeps(const Sweep& ours, const Sweep& theirs) {
  std::vector<double> digits;
  std::vector<double> steps;
  std::vector<double> residuals;
  for (std::size_t i = 0; i < std::min(ours.runs.size(), theirs.runs.size()); ++i) {
    if (!ours.runs[i].ok() || !theirs.runs[i].ok()) {
      continue;
    }
    const Statistics& our_counts = ours.runs[i].solution.statistics;
    const Statistics& their_counts = theirs.runs[i].solution.statistics;
    steps.push_back(ratio(our_counts.steps, their_counts.steps));
    residuals.push_back(ratio(our_counts.residuals, their_counts.residuals));
    if (i < std::min(ours.judged, theirs.judged)) {
      digits.push_back(ours.runs[i].mescd - theirs.runs[i].mescd);
    }
  }
  return {mean(digits), geometric_mean(steps), geometric_mean(residuals)};
}

}  // namespace smoothdae::testset
