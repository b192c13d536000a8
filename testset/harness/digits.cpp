#include "harness/digits.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

namespace smoothdae::testset {
namespace {

// -log10 of the largest |y - reference| / size, over those components or else over all.
template <class Size>
double digits(const TestProblem& problem, ConstVector y, const std::vector<std::size_t>& counted,
              Size size) {
  double worst = 0;
  for (const std::size_t i : counted.empty() ? components(0, y.size()) : counted) {
    const double error = std::abs(y[i] - problem.reference[i]) / size(i);
    worst = std::isnan(error) ? error : std::max(worst, error);
  }
  // An error of zero says only that it is below the last place.
  return -std::log10(worst == 0 ? std::numeric_limits<double>::epsilon() / 2 : worst);
}

}  // namespace

std::vector<double> mixed_sizes(const TestProblem& problem, double tol) {
  const Tolerances tolerances = problem.tolerances(tol);
  std::vector<double> sizes;
  sizes.reserve(problem.reference.size());
  for (std::size_t i = 0; i < problem.reference.size(); ++i) {
    sizes.push_back(tolerances.atol_of(i) / tolerances.rtol_of(i) + std::abs(problem.reference[i]));
  }
  return sizes;
}

double mescd(const TestProblem& problem, double tol, ConstVector y) {
  const std::vector<double> sizes = mixed_sizes(problem, tol);
  return digits(problem, y, problem.counted, [&](std::size_t i) { return sizes[i]; });
}

double scd(const TestProblem& problem, ConstVector y) {
  const auto size = [&](std::size_t i) {
    return problem.absolute_scd ? 1 : std::abs(problem.reference[i]);
  };
  const bool fewer = !problem.counted_by_scd.empty();
  return digits(problem, y, fewer ? problem.counted_by_scd : problem.counted, size);
}

double mixed_error(double x, double reference) {
  const double error = std::abs(x - reference) / (1 + std::abs(reference));
  return std::isnan(error) ? std::numeric_limits<double>::infinity() : error;
}

double largest_difference(ConstVector a, ConstVector b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    largest = std::max(largest, std::abs(a[i] - b[i]));
  }
  return largest;
}

}  // namespace smoothdae::testset
