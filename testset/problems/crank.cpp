// A slider crank with an elastic rod (B. Simeon, Math. Modelling of Systems 2, 1996), in the test
// set's default form: linear elasticity, neither damping nor gravity, constraints on velocities.
//
//   x' = v,   v' = w,   0 = A(x) w - F(x, v) + G(x)^T lambda,   0 = G(x) v - (0, 0, Omega).
//
// x holds the angles of crank and rod, the place of the block, and the rod's deformation q: two
// modes of bending and two of stretching. The rate of q is called u.
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr std::size_t coordinates = 7;
constexpr std::size_t modes = 4;
constexpr std::size_t first_mode = coordinates - modes;

using PerCoordinate = std::array<double, coordinates>;
using PerMode = std::array<double, modes>;

// Body 1 is the crank, 2 the rod and 3 the block. The rod's mass m2 is the parameter.
constexpr double l1 = 0.15;
constexpr double l2 = 0.30;
constexpr double m3 = 0.075552;
constexpr double j1 = 0.002727;
constexpr double j2 = 0.0045339259;
constexpr double young = 2e11;  // E
constexpr double rho = 7870;
constexpr double width = 0.008;   // b
constexpr double height = 0.008;  // h
constexpr double volume = width * height * l2;
constexpr double crank_speed = 150;  // Omega

// The published solution rests on this rounding of pi.
constexpr double p = 3.1415927;  // NOLINT(modernize-use-std-numbers)
constexpr double p_cubed = p * p * p;

constexpr PerMode a1{0, 0, volume * 2 / 3, volume / 6};
constexpr PerMode a2{volume * 2 / p, 0, 0, 0};
constexpr PerMode a3{0, 0, (l2 * volume) / 3, (l2 * volume) / 6};
constexpr PerMode a4{(l2 * volume) / p, -(l2* volume) / (2 * p), 0, 0};

double dot(const PerMode& a, const PerMode& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
}

PerMode modal_part(ConstVector x) {
  return {x[first_mode], x[first_mode + 1], x[first_mode + 2], x[first_mode + 3]};
}

// Mq z
PerMode mass_times(const PerMode& z) {
  constexpr double mass = rho * volume;
  return {mass / 2 * z[0], mass / 2 * z[1], mass * (8 * z[2] + z[3]), mass * (z[2] + 2 * z[3])};
}

// K z
PerMode stiffness_times(const PerMode& z) {
  constexpr double axial = young * width * height / l2;
  constexpr double bending = axial * p_cubed * p * (height / l2) * (height / l2);
  return {
      bending / 24 * z[0],
      bending * 2 / 3 * z[1],
      axial / 3 * (16 * z[2] - 8 * z[3]),
      axial / 3 * (7 * z[3] - 8 * z[2]),
  };
}

// B z, where B^T = -B
PerMode gyroscopic_times(const PerMode& z) {
  constexpr double b13 = -16 * volume / p_cubed;
  constexpr double b14 = volume * (8 / p_cubed - 1 / p);  // NOLINT(modernize-use-std-numbers)
  constexpr double b24 = volume / (2 * p);
  return {b13 * z[2] + b14 * z[3], b24 * z[3], -b13 * z[0], -b14 * z[0] - b24 * z[1]};
}

// What A and F both need of x.
struct Pose {
  explicit Pose(ConstVector x)
      : s(std::sin(x[0] - x[1])), c(std::cos(x[0] - x[1])), q(modal_part(x)), mq(mass_times(q)) {
    for (std::size_t i = 0; i < modes; ++i) {
      e[i] = c * a1[i] + s * a2[i];
      k[i] = c * a2[i] - s * a1[i];
    }
  }

  double s;
  double c;
  PerMode q;
  PerMode mq;  // Mq q
  PerMode e{};
  PerMode k{};
};

// A(x) w
PerCoordinate inertial_forces(const Pose& pose, ConstVector w, double m2) {
  const double a11 = j1 + l1 * l1 * m2;
  const double a12 = l1 * l2 / 2 * m2 * pose.c + rho * l1 * dot(pose.e, pose.q);
  const double a22 = j2 + dot(pose.q, pose.mq) + 2 * rho * dot(a3, pose.q);
  const PerMode bq = gyroscopic_times(pose.q);
  const PerMode mw = mass_times(modal_part(w));

  PerCoordinate force{a11 * w[0] + a12 * w[1], a12 * w[0] + a22 * w[1], m3 * w[2]};
  for (std::size_t i = 0; i < modes; ++i) {
    const double a1q = rho * l1 * pose.k[i];
    const double a2q = rho * (a4[i] - bq[i]);
    force[0] += a1q * w[first_mode + i];
    force[1] += a2q * w[first_mode + i];
    force[first_mode + i] = a1q * w[0] + a2q * w[1] + mw[i];
  }
  return force;
}

// F(x, v)
PerCoordinate applied_forces(const Pose& pose, ConstVector v, double m2) {
  const double omega1 = v[0];
  const double omega2 = v[1];
  const PerMode u = modal_part(v);
  const double coupling = l1 * l2 / 2 * m2 * pose.s - rho * l1 * dot(pose.k, pose.q);

  PerCoordinate force{};
  force[0] = -omega2 * omega2 * coupling - 2 * rho * l1 * omega2 * dot(pose.e, u);
  force[1] = omega1 * omega1 * coupling - 2 * omega2 * (rho * dot(a3, u) + dot(u, pose.mq));

  const PerMode bu = gyroscopic_times(u);
  const PerMode kq = stiffness_times(pose.q);
  for (std::size_t i = 0; i < modes; ++i) {
    const double from_rod = omega2 * omega2 * (pose.mq[i] + rho * a3[i]);
    const double from_crank = rho * l1 * omega1 * omega1 * pose.e[i];
    const double coriolis = 2 * rho * omega2 * bu[i];
    force[first_mode + i] = from_rod + from_crank + coriolis - kq[i];
  }
  return force;
}

// G(x), by rows
std::array<PerCoordinate, 3> constraint_gradients(ConstVector x) {
  const double sin1 = std::sin(x[0]);
  const double cos1 = std::cos(x[0]);
  const double sin2 = std::sin(x[1]);
  const double cos2 = std::cos(x[1]);
  const double rod_length = l2 + x[6];
  return {{
      {l1 * cos1, rod_length * cos2, 0, 0, 0, 0, sin2},
      {l1 * sin1, rod_length * sin2, 1, 0, 0, 0, -cos2},
      {1, 0, 0, 0, 0, 0, 0},
  }};
}

Evaluation residual(double /*t*/, ConstVector y, ConstVector yp, double m2, Vector r) {
  const ConstVector x = y.first(coordinates);
  const ConstVector v = y.subspan(coordinates, coordinates);
  const ConstVector w = y.subspan(2 * coordinates, coordinates);
  const ConstVector lambda = y.subspan(3 * coordinates);

  const Pose pose(x);
  const PerCoordinate inertial = inertial_forces(pose, w, m2);
  const PerCoordinate applied = applied_forces(pose, v, m2);
  const auto g = constraint_gradients(x);
  for (std::size_t i = 0; i < coordinates; ++i) {
    const double reaction = g[0][i] * lambda[0] + g[1][i] * lambda[1] + g[2][i] * lambda[2];
    r[i] = yp[i] - v[i];
    r[coordinates + i] = yp[coordinates + i] - w[i];
    r[2 * coordinates + i] = inertial[i] - applied[i] + reaction;
  }
  const Vector drift = r.subspan(3 * coordinates);
  for (std::size_t row = 0; row < g.size(); ++row) {
    drift[row] = std::inner_product(v.begin(), v.end(), g[row].begin(), 0.0);
  }
  drift[2] -= crank_speed;
  return Evaluation::ok;
}

}  // namespace

Equations crank() {
  return {.name = "crank",
          .title = "Slider crank",
          .implicit = residual,
          .parameter = {"m2", 0.151104},
          .index_runs = {{14, 1}, {10, 2}},
          .counted = {0, 1, 2, 3, 4, 5, 6, 21, 22, 23},  // x and lambda
          // An independent collocation run bears out no more of the published values.
          .reference_digits = 10};
}

}  // namespace smoothdae::testset
