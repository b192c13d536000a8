#include "harness/equal_accuracy.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

namespace smoothdae::testset {
namespace {

double calls_of(const Run& run, Calls calls) {
  return static_cast<double>(run.solution.statistics.*calls);
}

// Lines in x = -log10 Tol, and the digits at the two ends of the runs that were fitted.
struct WorkLines {
  Line digits;
  Line log_seconds;
  Line log_residuals;
  double fewest_digits;
  double most_digits;

  [[nodiscard]] Work at(double wanted_digits) const {
    const double x = (wanted_digits - digits.intercept) / digits.slope;
    return {wanted_digits, std::exp(log_seconds.at(x)), std::exp(log_residuals.at(x))};
  }
};

std::optional<WorkLines> fit_work(const Sweep& sweep, Calls calls) {
  std::vector<Point> seconds;
  std::vector<Point> residuals;
  for (std::size_t place = 0; place < sweep.judged; ++place) {
    if (const Run& run = sweep.runs[place]; run.ok()) {
      const double x = -std::log10(run.tol);
      seconds.push_back({x, std::log(run.seconds)});
      residuals.push_back({x, std::log(calls_of(run, calls))});
    }
  }
  const std::optional<Line> log_seconds = fit_line(seconds);
  const std::optional<Line> log_residuals = fit_line(residuals);
  if (!log_seconds || !log_residuals || !sweep.trend || sweep.trend->line.slope < least_slope) {
    return std::nullopt;
  }
  const Line& digits = sweep.trend->line;
  return WorkLines{digits, *log_seconds, *log_residuals, digits.at(seconds.front().x),
                   digits.at(seconds.back().x)};
}

// Over the places at which the other sweep finished too.
std::optional<Work> mean_work(const Sweep& sweep, const Sweep& other) {
  std::vector<double> digits;
  std::vector<double> seconds;
  std::vector<double> residuals;
  for (std::size_t place = 0; place < std::min(sweep.runs.size(), other.runs.size()); ++place) {
    if (const Run& run = sweep.runs[place]; run.ok() && other.runs[place].ok()) {
      digits.push_back(run.mescd);
      seconds.push_back(run.seconds);
      residuals.push_back(calls_of(run, &Statistics::residuals));
    }
  }
  if (digits.empty()) {
    return std::nullopt;
  }
  return Work{mean(digits).value(), geometric_mean(seconds).value(),
              geometric_mean(residuals).value()};
}

}  // namespace

std::optional<Comparison> at_equal_accuracy(const Sweep& ours, const Sweep& theirs, Calls calls) {
  const std::optional<WorkLines> our_lines = fit_work(ours, calls);
  const std::optional<WorkLines> their_lines = fit_work(theirs, calls);
  if (!our_lines || !their_lines) {
    return std::nullopt;
  }
  const double fewest = std::max(our_lines->fewest_digits, their_lines->fewest_digits);
  const double most = std::min(our_lines->most_digits, their_lines->most_digits);
  if (fewest > most) {
    return std::nullopt;
  }
  const double digits = std::midpoint(fewest, most);
  return Comparison{Basis::equal_accuracy, our_lines->at(digits), their_lines->at(digits)};
}

std::optional<Comparison> at_equal_tol(const Sweep& ours, const Sweep& theirs) {
  const std::optional<Work> our_work = mean_work(ours, theirs);
  const std::optional<Work> their_work = mean_work(theirs, ours);
  if (!our_work || !their_work) {
    return std::nullopt;
  }
  return Comparison{Basis::equal_tol, *our_work, *their_work};
}

std::optional<Comparison> compare_work(const TestProblem& problem, const Sweep& ours,
                                       const Sweep& theirs) {
  const auto fair = problem.error_follows_tol ? at_equal_accuracy(ours, theirs) : std::nullopt;
  return fair ? fair : at_equal_tol(ours, theirs);
}

}  // namespace smoothdae::testset
