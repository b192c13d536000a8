#include "problems/test_problem.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

namespace smoothdae::testset {

Evaluation TestProblem::residual(double t, ConstVector y, ConstVector yp, Vector r) const {
  if (slope == nullptr) {
    return implicit(t, y, yp, r);
  }
  slope(t, y, r);
  for (std::size_t i = 0; i < r.size(); ++i) {
    r[i] = yp[i] - r[i];
  }
  return Evaluation::ok;
}

void TestProblem::cross_jump(double t, ConstVector y, Vector yp) const {
  if (slope != nullptr) {
    slope(std::nextafter(t, times.back()), y, yp);
  }
}

double TestProblem::check_error() const {
  constexpr double hopeless = std::numeric_limits<double>::infinity();
  double worst = 0;
  std::vector<double> value(y0.size());
  for (const Check& check : checks) {
    if (slope != nullptr) {
      slope(check.t, check.y, value);
    } else if (implicit(check.t, check.y, check.yp, value) != Evaluation::ok) {
      return hopeless;
    }
    for (std::size_t i = 0; i < value.size(); ++i) {
      const double error = value[i] == check.value[i] ? 0 : std::abs(value[i] / check.value[i] - 1);
      if (std::isnan(error)) {
        return hopeless;
      }
      worst = std::max(worst, error);
    }
  }
  return worst;
}

}  // namespace smoothdae::testset
