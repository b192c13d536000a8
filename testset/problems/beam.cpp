// An elastic beam that cannot stretch, clamped at one end and pushed at the other until t = pi.
// E. Hairer and G. Wanner, Solving Ordinary Differential Equations II (1996).
//
// The unknowns are the angles theta of 40 segments, then their angular velocities omega:
//
//   theta' = omega,   omega' = C v + D w,   where   C w = D v + omega^2.
//
// v holds the bending and the load. The tridiagonal C and D couple neighbours by the cosine and
// the sine of the angle between them.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr std::size_t segments = 40;
constexpr std::size_t last = segments - 1;
constexpr double n_squared = segments * segments;

using Values = std::array<double, segments>;

// Entry i is for the angle theta[i] - theta[i - 1]; entry 0 is not used.
struct Joints {
  Values cosine{};
  Values sine{};
};

Joints joints_between(const Values& cosine, const Values& sine) {
  Joints joints;
  for (std::size_t i = 1; i < segments; ++i) {
    joints.cosine[i] = cosine[i] * cosine[i - 1] + sine[i] * sine[i - 1];
    joints.sine[i] = sine[i] * cosine[i - 1] - cosine[i] * sine[i - 1];
  }
  return joints;
}

constexpr Values c_diagonal = [] {
  Values diagonal{};
  diagonal.fill(2);
  diagonal.front() = 1;
  diagonal.back() = 3;
  return diagonal;
}();

Values times_c(const Joints& joints, const Values& x) {
  Values product{};
  product[0] = c_diagonal[0] * x[0];
  for (std::size_t i = 1; i < segments; ++i) {
    product[i - 1] -= joints.cosine[i] * x[i];
    product[i] = c_diagonal[i] * x[i] - joints.cosine[i] * x[i - 1];
  }
  return product;
}

void add_times_d(const Joints& joints, const Values& x, Values& sum) {
  for (std::size_t i = 1; i < segments; ++i) {
    sum[i - 1] += joints.sine[i] * x[i];
    sum[i] -= joints.sine[i] * x[i - 1];
  }
}

// Overwrites x with the solution of C w = x. C is positive definite, so no rows are exchanged.
void solve_c(const Joints& joints, Values& x) {
  Values inverse_pivot{};
  inverse_pivot[0] = 1 / c_diagonal[0];
  for (std::size_t i = 1; i < segments; ++i) {
    const double multiplier = joints.cosine[i] * inverse_pivot[i - 1];
    inverse_pivot[i] = 1 / (c_diagonal[i] - multiplier * joints.cosine[i]);
    x[i] += multiplier * x[i - 1];
  }
  x[last] *= inverse_pivot[last];
  for (std::size_t i = last; i > 0; --i) {
    x[i - 1] = (x[i - 1] + joints.cosine[i] * x[i]) * inverse_pivot[i - 1];
  }
}

double load_at(double t) {
  if (t > std::numbers::pi) {
    return 0;
  }
  const double sine = std::sin(t);
  return 1.5 * sine * sine;
}

// The test set's beam has a bending stiffness of 1, which its equations do not show.
void slope(double t, ConstVector y, double stiffness, Vector f) {
  const ConstVector theta = y.first(segments);
  const ConstVector omega = y.subspan(segments, segments);
  const double bending = stiffness * n_squared * n_squared;
  const double load = n_squared * load_at(t);

  Values cosine{};
  Values sine{};
  Values v{};
  Values w{};
  for (std::size_t i = 0; i < segments; ++i) {
    const double angle = theta[i];
    const double before = i == 0 ? -angle : theta[i - 1];
    const double after = i == last ? angle : theta[i + 1];
    cosine[i] = std::cos(angle);
    sine[i] = std::sin(angle);
    v[i] = bending * (before - 2 * angle + after) + load * (cosine[i] + sine[i]);
    w[i] = omega[i] * omega[i];
  }
  const Joints joints = joints_between(cosine, sine);
  add_times_d(joints, v, w);
  solve_c(joints, w);
  Values acceleration = times_c(joints, v);
  add_times_d(joints, w, acceleration);

  std::ranges::copy(omega, f.begin());
  std::ranges::copy(acceleration, f.subspan(segments).begin());
}

}  // namespace

Equations beam() {
  return {.name = "beam",
          .title = "Elastic beam",
          .slope = slope,
          .parameter = {"stiffness", 1},
          .counted = components(0, segments),
          .tightest_timed_tol = 1e-6};
}

}  // namespace smoothdae::testset
