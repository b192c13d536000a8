#include "harness/path.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>

namespace smoothdae::testset {

std::vector<double> path_times(const TestProblem& problem) {
  constexpr int outputs = 200;
  constexpr double earliest = 1e-5;
  const double start = problem.times.front();
  const double end = problem.times.back();
  std::vector<double> times;
  for (int i = 1; i < outputs; ++i) {
    times.push_back(end >= 1e9 ? earliest * std::pow(end / earliest, (i - 1.0) / (outputs - 1))
                               : std::lerp(start, end, static_cast<double>(i) / outputs));
  }
  times.push_back(end);
  // A time that misses a restart point by rounding alone would be too close to set out for.
  for (double& time : times) {
    for (const double restart : problem.times) {
      time = std::abs(time - restart) <= 1e-12 * std::abs(restart) ? restart : time;
    }
  }
  return times;
}

std::optional<ReferencePath> reference_path(const TestProblem& problem, double loosest,
                                            double tightest) {
  const Extras extras{.outputs = path_times(problem)};
  for (ReferencePath reference{std::max(tightest / 1000, 1e-13)}; reference.can_judge(loosest);
       reference.tol *= 10) {
    // Without proportionality, which would take so tight a tolerance down into the rounding.
    Solution solution = solve_natively(problem, reference.tol, {.proportionality = 0}, extras);
    if (solution.ok()) {
      reference.path = std::move(solution.path);
      return reference;
    }
  }
  return std::nullopt;
}

double path_digits(const TestProblem& problem, double tol, const Path& path,
                   const Path& reference) {
  const Tolerances tolerances = problem.tolerances(tol);
  const std::vector<std::size_t> counted =
      problem.counted.empty() ? components(0, problem.y0.size()) : problem.counted;
  double sum = 0;
  for (std::size_t k = 0; k < reference.size(); ++k) {
    for (const std::size_t i : counted) {
      const double size = tolerances.atol_of(i) / tolerances.rtol_of(i) + std::abs(reference[k][i]);
      sum += std::pow((path[k][i] - reference[k][i]) / size, 2);
    }
  }
  const double error = std::sqrt(sum / static_cast<double>(reference.size() * counted.size()));
  return -std::log10(std::max(error, std::numeric_limits<double>::epsilon()));
}

}  // namespace smoothdae::testset
