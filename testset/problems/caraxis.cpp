// The axis of a car, as a rigid bar that a spring joins to each wheel. The left wheel stays at the
// origin while the right one rides over a sine wave. S. Schneider's thesis (Geneva, 1994).
//
// The unknowns are the bar's ends (xl, yl) and (xr, yr), their velocities, and two multipliers.
#include <cmath>
#include <cstddef>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr double axis_length = 1;    // L
constexpr double rest_length = 0.5;  // L0
constexpr double bump_height = 0.1;  // h
constexpr double omega = 10;
constexpr double epsilon = 0.01;
constexpr double gravity = 1;

constexpr std::size_t coordinates = 4;

struct Planar {
  double x;
  double y;
};

// The force on the end of a spring that is at this offset from its wheel.
Planar spring_force(Planar offset) {
  const double length = std::sqrt(offset.x * offset.x + offset.y * offset.y);
  const double force_per_length = (rest_length - length) / length;
  return {force_per_length * offset.x, force_per_length * offset.y};
}

Evaluation residual(double t, ConstVector y, ConstVector yp, double mass, Vector r) {
  const Planar left{y[0], y[1]};
  const Planar right{y[2], y[3]};
  const double lambda1 = y[8];
  const double lambda2 = y[9];

  const double bump = bump_height * std::sin(omega * t);
  const Planar wheel{std::sqrt(axis_length * axis_length - bump * bump), bump};
  const Planar left_spring = spring_force(left);
  const Planar right_spring = spring_force({right.x - wheel.x, right.y - wheel.y});
  if (!std::isfinite(left_spring.x) || !std::isfinite(right_spring.x)) {
    return Evaluation::refuse;  // A spring of length zero has no direction.
  }
  const Planar axis{left.x - right.x, left.y - right.y};
  const double kappa = mass * (epsilon * epsilon / 2);
  const double weight = kappa * gravity;

  for (std::size_t i = 0; i < coordinates; ++i) {
    r[i] = yp[i] - y[coordinates + i];
  }
  r[4] = kappa * yp[4] - (left_spring.x + lambda1 * wheel.x + 2 * lambda2 * axis.x);
  r[5] = kappa * yp[5] - (left_spring.y + lambda1 * wheel.y + 2 * lambda2 * axis.y - weight);
  r[6] = kappa * yp[6] - (right_spring.x - 2 * lambda2 * axis.x);
  r[7] = kappa * yp[7] - (right_spring.y - 2 * lambda2 * axis.y - weight);
  r[8] = -(wheel.x * left.x + wheel.y * left.y);
  r[9] = axis_length * axis_length - (axis.x * axis.x + axis.y * axis.y);
  return Evaluation::ok;
}

}  // namespace

Equations caraxis() {
  return {.name = "caraxis",
          .title = "Car axis",
          .implicit = residual,
          .parameter = {"m", 10},
          .index_runs = {{coordinates, 1}, {coordinates, 2}, {2, 3}}};
}

}  // namespace smoothdae::testset
