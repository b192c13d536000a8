#include "harness/digits.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace smoothdae::testset {
namespace {

double digits(const TestProblem& problem, ConstVector y, double absolute, double relative) {
  double worst = 0;
  for (std::size_t i = 0; i < problem.reference.size(); ++i) {
    const double reference = problem.reference[i];
    const double error = std::abs(y[i] - reference) / (absolute + relative * std::abs(reference));
    worst = std::isnan(error) ? error : std::max(worst, error);
  }
  return -std::log10(worst);
}

}  // namespace

double mescd(const TestProblem& problem, ConstVector y) {
  return digits(problem, y, 1, 1);
}

double scd(const TestProblem& problem, ConstVector y) {
  return problem.absolute_scd ? digits(problem, y, 1, 0) : digits(problem, y, 0, 1);
}

}  // namespace smoothdae::testset
