#include "newton/linear_step.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "linear/linear_solver.hpp"

namespace smoothdae::newton {

LinearStep fit_linear_step(const FirstUpdate& first, const linear::WeightedNorm& norm,
                           std::span<double> scratch) {
  const double unscale = 1 / linear::compromise(first.cj, first.cj_factored);
  // In the differential equations, u = r / (c M) is what the update d would be if J were zero.
  const auto vectors = [first, unscale](auto at) {
    const auto algebraic = at(first.mass) == 0;
    const auto mass = algebraic ? at.zero + 1 : at(first.mass);
    const auto u = algebraic ? at.zero : at(first.residual) / (first.cj_factored * mass);
    const auto d = algebraic ? at.zero : unscale * at(first.update);
    return std::array{u, d, u - d, algebraic && at(first.residual) != 0 ? at.zero + 1 : at.zero};
  };
  const auto [u, d, gap, violations] = norm.of_each<4>(vectors, scratch);

  // Least squares for u - s (u + mismatch d). The inner product follows from the three norms.
  const double mismatch = first.cj / first.cj_factored - 1;
  const double ud = (u * u + d * d - gap * gap) / 2;
  const double direction = u * u + mismatch * (2 * ud + mismatch * d * d);
  if (!std::isnormal(direction)) {
    return {};
  }
  const double area = std::max(u * u * d * d - ud * ud, 0.0);
  const double left = std::abs(mismatch) * std::sqrt(area / direction);
  // What hides behind up to four times the update is of the size of the local error.
  const double error = left + std::max(u - 4 * d, 0.0);
  return {.factor = unscale * (u * u + mismatch * ud) / direction,
          .error = error,
          .is_useful = violations == 0 && error <= std::abs(mismatch) / 2 * d};
}

}  // namespace smoothdae::newton
