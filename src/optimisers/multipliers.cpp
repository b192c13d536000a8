#include "optimisers/multipliers.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "optimal/convergence.hpp"
#include "optimisers/guarded_program.hpp"

extern "C" void dgelsy_(const int* m, const int* n, const int* sides, double* a, const int* lda,
                        double* b, const int* ldb, int* pivots, const double* rcond, int* rank,
                        double* work, const int* work_size, int* info);

namespace smoothdae::optimal {
namespace {

struct ActiveConstraint {
  std::vector<double> normal;
  double sign;  // The sign that its multiplier must have, or 0 if either will do.
  double* multiplier;
};

// The shortest x that minimises |A x - b|, where A has the normals as its columns.
std::optional<std::vector<double>> least_squares(const std::vector<ActiveConstraint>& active,
                                                 std::vector<double> b) {
  std::vector<double> a;
  for (const ActiveConstraint& one : active) {
    a.insert(a.end(), one.normal.begin(), one.normal.end());
  }
  const int m = static_cast<int>(b.size());
  const int n = static_cast<int>(active.size());
  const int longer = std::max(m, n);
  const int work_size = 64 * (longer + 1);
  constexpr int sides = 1;
  constexpr double least_rcond = 1e-11;
  b.resize(static_cast<std::size_t>(longer));
  std::vector<int> pivots(active.size());
  std::vector<double> work(static_cast<std::size_t>(work_size));
  int rank = 0;
  int info = 0;
  dgelsy_(&m, &n, &sides, a.data(), &m, b.data(), &longer, pivots.data(), &least_rcond, &rank,
          work.data(), &work_size, &info);
  b.resize(active.size());
  return info == 0 && is_finite(b) ? std::optional(b) : std::nullopt;
}

std::vector<ActiveConstraint> active_set(const Program& program, const EvaluatedPoint& at,
                                         double tolerance, Minimum& point) {
  std::vector<ActiveConstraint> all;
  const auto consider = [&](double value, const Bounds& bounds, ConstVector normal,
                            double& multiplier) {
    const bool at_lower = value <= bounds.lower + tolerance;
    const bool at_upper = value >= bounds.upper - tolerance;
    if (at_lower || at_upper) {
      const double sign = bounds.is_equality() ? 0 : (at_upper ? 1 : 0) - (at_lower ? 1 : 0);
      all.push_back({{normal.begin(), normal.end()}, sign, &multiplier});
    }
  };
  for (std::size_t i = 0; i < at.constraints.size(); ++i) {
    consider(at.constraints[i], program.constraints[i], at.row(i), point.multipliers[i]);
  }
  std::vector<double> unit(at.x.size());
  for (std::size_t j = 0; j < unit.size(); ++j) {
    unit[j] = 1;
    consider(at.x[j], program.bounds[j], unit, point.bound_multipliers[j]);
    unit[j] = 0;
  }
  return all;
}

// Constraints whose multiplier has the wrong sign leave the active set one by one, the worst first.
// Returns false if the least squares fail.
bool fit(std::vector<ActiveConstraint>& active, std::vector<double> gradient) {
  std::ranges::transform(gradient, gradient.begin(), std::negate());
  const auto signed_multiplier = [](const ActiveConstraint& one) {
    return one.sign * *one.multiplier;
  };
  while (!active.empty()) {
    const std::optional<std::vector<double>> found = least_squares(active, gradient);
    if (!found) {
      return false;
    }
    for (std::size_t i = 0; i < active.size(); ++i) {
      *active[i].multiplier = (*found)[i];
    }
    const auto worst = std::ranges::min_element(active, {}, signed_multiplier);
    if (!(signed_multiplier(*worst) < 0)) {
      break;
    }
    *worst->multiplier = 0;
    active.erase(worst);
  }
  return true;
}

}  // namespace

std::optional<Iterate> estimate_multipliers(const Program& program, const EvaluatedPoint& at,
                                            double tolerance) {
  Minimum point{.x = at.x,
                .multipliers = std::vector(at.constraints.size(), 0.0),
                .bound_multipliers = std::vector(at.x.size(), 0.0)};
  std::vector<ActiveConstraint> active = active_set(program, at, tolerance, point);
  if (!fit(active, at.gradient)) {
    return std::nullopt;
  }
  Quality quality{.objective = at.objective,
                  .violation = largest_violation(at.constraints, program.constraints),
                  .gap = complementarity(point.multipliers, at.constraints, program.constraints) +
                         complementarity(point.bound_multipliers, at.x, program.bounds)};
  for (std::size_t j = 0; j < at.x.size(); ++j) {
    double slope = at.gradient[j];
    for (const ActiveConstraint& one : active) {
      slope += *one.multiplier * one.normal[j];
    }
    quality.slope = std::max(quality.slope, std::abs(slope));
  }
  quality.slope = slope_at(at.x, quality.slope);
  return Iterate{quality, point};
}

}  // namespace smoothdae::optimal
