#include "problems/test_problem.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>

namespace smoothdae::testset {

Tolerances equal_tolerances(double tol) {
  return {{tol}, {tol}};
}

std::vector<std::size_t> components(std::size_t first, std::size_t end) {
  std::vector<std::size_t> list(end - first);
  std::iota(list.begin(), list.end(), first);
  return list;
}

Evaluation TestProblem::residual_with(double p, double t, ConstVector y, ConstVector yp,
                                      Vector r) const {
  if (slope == nullptr) {
    return implicit(t, y, yp, p, r);
  }
  slope(t, y, p, r);
  for (std::size_t i = 0; i < r.size(); ++i) {
    if (std::isnan(r[i])) {
      return Evaluation::refuse;
    }
    r[i] = yp[i] - r[i];
  }
  return Evaluation::ok;
}

int TestProblem::index() const {
  int highest = slope != nullptr ? 0 : 1;
  for (const IndexRun& run : index_runs) {
    highest = std::max(highest, run.index);
  }
  return highest;
}

std::vector<int> TestProblem::variable_indices() const {
  std::vector<int> indices;
  for (const IndexRun& run : index_runs) {
    indices.insert(indices.end(), run.count, run.index);
  }
  return indices;
}

TestProblem TestProblem::with_parameter(double value) const {
  TestProblem changed = *this;
  changed.parameter.value = value;
  if (slope != nullptr) {
    slope(times.front(), y0, value, changed.yp0);
  }
  return changed;
}

void TestProblem::cross_jump(double t, ConstVector y, Vector yp) const {
  if (slope != nullptr) {
    slope(std::nextafter(t, times.back()), y, parameter.value, yp);
  }
}

double TestProblem::check_error() const {
  constexpr double hopeless = std::numeric_limits<double>::infinity();
  double worst = 0;
  std::vector<double> value(y0.size());
  for (const Check& check : checks) {
    if (slope != nullptr) {
      slope(check.t, check.y, parameter.value, value);
    } else if (residual(check.t, check.y, check.yp, value) != Evaluation::ok) {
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

Problem statement_of(const TestProblem& problem) {
  const auto residual = [&problem](double t, ConstVector y, ConstVector yp, Vector r) {
    return problem.residual(t, y, yp, r);
  };
  return {.residual = residual,
          .t0 = problem.times.front(),
          .y0 = problem.y0,
          .yp0 = problem.yp0,
          .band = problem.band,
          .indices = problem.variable_indices()};
}

Problem parametric_statement_of(const TestProblem& problem) {
  Problem statement = statement_of(problem);
  statement.residual = [&problem](double t, ConstVector y, ConstVector yp, ConstVector p,
                                  Vector r) { return problem.residual_with(p[0], t, y, yp, r); };
  statement.parameters = {problem.parameter.value};
  statement.sensitivities = {{.parameters = {{0, 1}}, .scale = std::abs(problem.parameter.value)}};
  return statement;
}

}  // namespace smoothdae::testset
