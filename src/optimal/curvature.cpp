#include "optimal/curvature.hpp"

#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"
#include "linear/dense_algebra.hpp"
#include "optimal/convergence.hpp"

namespace smoothdae::optimal {
namespace {

using linear::DenseMatrix;

class CurvatureTest {
 public:
  CurvatureTest(const Program& program, ConstVector x)
      : program_(program),
        x_(x),
        constraints_(program.constraints.size()),
        gradient_(x.size()),
        jacobian_(program.pattern.size()),
        multipliers_(constraints_.size()) {}

  bool passes(const Termination& termination) {
    Quality quality;
    if (program_.values(x_, quality.objective, constraints_) != Evaluation::ok ||
        program_.derivatives(x_, gradient_, jacobian_) != Evaluation::ok) {
      return false;
    }
    quality.violation = largest_violation(constraints_, program_.constraints);
    const double tolerated = termination.optimality * std::max(std::abs(quality.objective), 1e-3);
    if (!find_the_active_set(10 * termination.feasibility, tolerated)) {
      return false;
    }
    quality.gap = free_.columns > 0 ? gain() : 0;
    return std::isfinite(quality.gap) && termination.is_met_by(quality);
  }

 private:
  // Finds the multipliers by least squares, and the directions that the active constraints leave
  // free. Returns false if a multiplier shows that its constraint should be let go.
  bool find_the_active_set(double near, double tolerated) {
    const std::size_t m = constraints_.size();
    const std::size_t n = x_.size();
    std::vector<double> signs(m + n);  // Of the multipliers, or zero if either will do.
    std::vector<bool> is_active(m + n);
    for (std::size_t i = 0; i < m + n; ++i) {
      const Bounds bounds = i < m ? program_.constraints[i] : program_.bounds[i - m];
      const double value = i < m ? constraints_[i] : x_[i - m];
      is_active[i] = value <= bounds.lower + near || value >= bounds.upper - near;
      const double side = value <= bounds.lower + near ? -1 : 1;
      signs[i] = bounds.is_equality() ? 0 : side;
    }
    DenseMatrix normals{m + n, n};
    for (std::size_t e = 0; e < jacobian_.size(); ++e) {
      const auto [row, column] = program_.pattern[e];
      normals(row, column) = is_active[row] ? jacobian_[e] : 0;
    }
    for (std::size_t j = 0; j < n; ++j) {
      normals(m + j, j) = is_active[m + j] ? 1 : 0;
    }
    std::vector<double> multipliers = split(linear::svd_of(std::move(normals)));
    const bool holds = std::ranges::equal(signs, multipliers, [=](double sign, double multiplier) {
      return sign * multiplier >= -tolerated;
    });
    multipliers.resize(m);
    multipliers_ = std::move(multipliers);
    return holds;
  }

  // Stores the null space of the normals, and returns the multipliers.
  std::vector<double> split(const linear::Svd& normals) {
    const std::size_t n = x_.size();
    std::vector<double> multipliers(normals.u.rows);
    free_ = {n, 0};
    for (std::size_t l = 0; l < n; ++l) {
      std::vector<double> direction(n);
      for (std::size_t j = 0; j < n; ++j) {
        direction[j] = normals.vt(l, j);
      }
      if (normals.values[l] > 1e-9 * normals.values[0]) {
        add_multiple(multipliers, -dot(direction, gradient_) / normals.values[l],
                     normals.u.column(l));
      } else {
        free_.entries.insert(free_.entries.end(), direction.begin(), direction.end());
        ++free_.columns;
      }
    }
    return multipliers;
  }

  // That of the Lagrangian along the free directions, from the last derivatives.
  [[nodiscard]] std::vector<double> reduced_gradient() const {
    std::vector<double> whole = gradient_;
    for (std::size_t e = 0; e < jacobian_.size(); ++e) {
      whole[program_.pattern[e].column] += multipliers_[program_.pattern[e].row] * jacobian_[e];
    }
    std::vector<double> reduced(free_.columns);
    for (std::size_t k = 0; k < reduced.size(); ++k) {
      reduced[k] = dot(free_.column(k), whole);
    }
    return reduced;
  }

  // A kink or a wrong derivative leaves a gain of about the slope times the step, or more.
  double gain() {
    constexpr double step = 1e-3;
    const std::vector<double> g = reduced_gradient();
    DenseMatrix hessian{g.size(), g.size()};
    for (std::size_t k = 0; k < g.size(); ++k) {
      for (const double side : {step, -step}) {
        std::vector<double> moved(x_.begin(), x_.end());
        add_multiple(moved, side, free_.column(k));
        std::ranges::transform(program_.bounds, moved, moved.begin(), &Bounds::nearest);
        if (program_.derivatives(moved, gradient_, jacobian_) != Evaluation::ok) {
          return HUGE_VAL;
        }
        add_multiple(hessian.column(k), 0.5 / side, reduced_gradient());
      }
    }
    const linear::Svd svd = linear::svd_of(std::move(hessian));
    double sum = 0;
    for (std::size_t l = 0; l < g.size(); ++l) {
      const double slope = dot(svd.u.column(l), g);
      sum += slope == 0 ? 0 : slope * slope / (2 * svd.values[l]);
    }
    return sum;
  }

  const Program& program_;
  ConstVector x_;
  std::vector<double> constraints_;
  std::vector<double> gradient_;
  std::vector<double> jacobian_;
  std::vector<double> multipliers_;
  DenseMatrix free_;  // Orthonormal columns.
};

}  // namespace

bool has_nothing_to_gain(const Program& program, ConstVector x, const Termination& termination) {
  constexpr std::size_t most_variables = 400;
  return !x.empty() && x.size() <= most_variables &&
         program.constraints.size() <= 20 * most_variables &&
         CurvatureTest(program, x).passes(termination);
}

}  // namespace smoothdae::optimal
