#include "optimal/least_distance.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "base/vectors.hpp"
#include "linear/dense_algebra.hpp"

namespace smoothdae::optimal {
namespace {

double length_of(ConstVector v) {
  return std::sqrt(dot(v, v));
}

// The nearest point differs from the target only along the normals. So this returns orthonormal
// columns that span those of the working set, which are often far fewer than the unknowns.
linear::DenseMatrix basis_of(const std::vector<LinearConstraint>& constraints,
                             const std::vector<std::size_t>& working_set) {
  linear::DenseMatrix normals{constraints[0].normal.size(), working_set.size()};
  for (std::size_t w = 0; w < working_set.size(); ++w) {
    const ConstVector normal = constraints[working_set[w]].normal;
    add_multiple(normals.column(w), 1 / length_of(normal), normal);
  }
  return linear::svd_of(std::move(normals)).u;
}

// The program that minimises |u|^2 / 2 over the working set, where z = target + radius basis u. Its
// normals are scaled to the length 1.
Program scaled_program(ConstVector target, const std::vector<LinearConstraint>& constraints,
                       const std::vector<std::size_t>& working_set,
                       const linear::DenseMatrix& basis, double radius) {
  const std::size_t size = basis.columns;
  Program program{.guess = std::vector(size, 0.0),
                  .bounds = std::vector(size, Bounds()),
                  .is_least_distance = true};
  std::vector<double> matrix;
  for (const std::size_t i : working_set) {
    const auto& [normal, bounds] = constraints[i];
    const double length = length_of(normal);
    const double offset = dot(normal, target);
    for (std::size_t j = 0; j < size; ++j) {
      program.pattern.push_back({program.constraints.size(), j});
      matrix.push_back(dot(normal, basis.column(j)) / length);
    }
    program.constraints.push_back(
        {(bounds.lower - offset) / (length * radius), (bounds.upper - offset) / (length * radius)});
  }
  program.values = [matrix](ConstVector u, double& objective, Vector c) {
    objective = dot(u, u) / 2;
    for (std::size_t i = 0; i < c.size(); ++i) {
      c[i] = dot(ConstVector(matrix).subspan(i * u.size(), u.size()), u);
    }
    return Evaluation::ok;
  };
  program.derivatives = [matrix](ConstVector u, Vector gradient, Vector jacobian) {
    std::ranges::copy(u, gradient.begin());
    std::ranges::copy(matrix, jacobian.begin());
    return Evaluation::ok;
  };
  return program;
}

// Adds to the working set the constraints that z violates most, and raises the radius to the
// largest distance from one of them. Returns whether there were any.
bool add_violated(const std::vector<LinearConstraint>& constraints, ConstVector z, double slack,
                  std::vector<std::size_t>& working_set, double& radius) {
  std::vector<std::pair<double, std::size_t>> violated;
  for (std::size_t i = 0; i < constraints.size(); ++i) {
    const double violation = constraints[i].bounds.violation(dot(constraints[i].normal, z));
    if (violation > slack && std::ranges::find(working_set, i) == working_set.end()) {
      violated.emplace_back(violation / length_of(constraints[i].normal), i);
    }
  }
  std::ranges::sort(violated, std::greater());
  violated.resize(std::min(violated.size(), z.size() + 1));
  for (const auto& [distance, i] : violated) {
    radius = std::max(radius, distance);
    working_set.push_back(i);
  }
  return !violated.empty();
}

}  // namespace

// Path constraints are many, and few of them matter. So the optimiser sees only a working set of
// those that an earlier answer has violated.
std::optional<Projection> project(ConstVector target,
                                  const std::vector<LinearConstraint>& constraints, double slack,
                                  const Optimizer& optimiser) {
  constexpr Termination tight{.optimality = 1e-11, .feasibility = 1e-12, .max_iterations = 100};
  Projection answer{{target.begin(), target.end()}, std::vector(constraints.size(), 0.0)};
  std::vector<std::size_t> working_set;
  double radius = 0;
  while (add_violated(constraints, answer.z, slack, working_set, radius)) {
    if (!std::isfinite(radius)) {
      return std::nullopt;  // A violated constraint has a zero normal.
    }
    const linear::DenseMatrix basis = basis_of(constraints, working_set);
    Quality last{.violation = HUGE_VAL};
    const Minimum found =
        optimiser.minimize(scaled_program(target, constraints, working_set, basis, radius), tight,
                           [&](const Quality& point) { last = point; });
    if (!(last.violation <= 1e-8) || found.multipliers.size() != working_set.size()) {
      return std::nullopt;
    }
    base::copy(target, answer.z);
    for (std::size_t j = 0; j < basis.columns; ++j) {
      add_multiple(answer.z, radius * found.x[j], basis.column(j));
    }
    for (std::size_t w = 0; w < working_set.size(); ++w) {
      const std::size_t i = working_set[w];
      answer.multipliers[i] = found.multipliers[w] * radius / length_of(constraints[i].normal);
    }
  }
  return answer;
}

}  // namespace smoothdae::optimal
