#include "method/newton/linear_step.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/matrix_sums.hpp"

namespace smoothdae::method::newton {
namespace {

// In error weights. If an entry of M has halved, half of the probe shows as a correction. The norm
// lets one of n components reach sqrt(n) weights, and the probe must stand clear of that.
double probe_size(std::size_t n) {
  return std::max(8.0, 2 * std::sqrt(static_cast<double>(n)));
}

}  // namespace

LinearStep fit_linear_step(const FirstUpdate& first, const WeightedNorm& norm,
                           std::span<double> scratch) {
  const double unscale = 1 / linear::stale_cj_factor(first.cj, first.cj_factored);
  // In the differential equations, u = r / (c M) is what the update d would be if J were zero.
  const auto vectors = [first, unscale, probe = probe_size(first.y.size())](auto at) {
    const auto algebraic = at(first.mass) == 0;
    const auto mass = algebraic ? at.zero + 1 : at(first.mass);
    const auto u = algebraic ? at.zero : at(first.residual) / (first.cj_factored * mass);
    const auto d = algebraic ? at.zero : unscale * at(first.update);
    const auto w = at(first.weights);
    // A weight larger than the component switches its error control off, and is too large a probe.
    const auto unsuited = (algebraic && at(first.residual) != 0) || magnitude(u) > probe / 3 * w ||
                          (w > 1 && w > magnitude(at(first.y)));
    return std::array{u, d, u - d, unsuited ? w : at.zero};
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
  // An old J can hide a correction of up to u. A few times d is only as large as the local error.
  constexpr double harmless_updates = 4;
  const double error = left + std::max(u - harmless_updates * d, 0.0);
  return {.factor = unscale * (u * u + mismatch * ud) / direction,
          .error = error,
          .is_useful = violations == 0 && error <= std::abs(mismatch) / 2 * d};
}

// The solver gives d = s B^-1 r for the factored B = J + c M. That leaves the residual
// (1 - s) r - (cj - c) M d, whose first term calls for (1 - s) d.
Status refine_for_cj(linear::LinearSolver& solver, const Linearisation& point, std::span<double> d,
                     std::span<double> scratch) {
  const linear::MatrixAge age = solver.age();
  const double change = point.at.cj - age.cj_factored;
  const std::optional<MatrixView> mass = solver.mass();
  if (!mass || !age.follows_cj || std::abs(change) < 0.03 * std::abs(point.at.cj)) {
    return Status::ok;
  }
  std::ranges::fill(scratch, 0.0);
  add_product(scratch, change, *mass, d);
  const Status status = solver.solve(point, scratch);
  base::scale(d, 2 - linear::stale_cj_factor(point.at.cj, age.cj_factored));
  add_multiple(d, -1, scratch);
  return status;
}

double bound_without_damping(std::span<double> residual, std::span<const double> mass, double cj,
                             const WeightedNorm& norm) {
  for (std::size_t i = 0; i < mass.size(); ++i) {
    residual[i] = mass[i] != 0 ? residual[i] / (cj * mass[i]) : 0;
  }
  return mass.empty() ? HUGE_VAL : norm(residual);
}

void add_probe(std::span<double> yp, std::span<const double> weights, double cj) {
  const double move = cj * probe_size(yp.size());
  for_each_place(yp.size(), [=](auto at) { at.store(yp, at(yp) + move * at(weights)); });
}

bool remove_probe(std::span<double> residual, std::span<const double> mass,
                  std::span<const double> weights, double cj) {
  const double move = cj * probe_size(residual.size());
  const std::size_t misfits = count_where(residual.size(), [=](auto at) {
    const auto expected = at(mass) * (move * at(weights));
    const auto rest = at(residual) - expected;
    at.store(residual, rest);
    return at(mass) != 0 && 2 * magnitude(rest) > magnitude(expected);
  });
  return misfits == 0;
}

}  // namespace smoothdae::method::newton
