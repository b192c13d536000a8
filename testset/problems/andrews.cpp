// Andrews' squeezing mechanism: seven rigid bodies in a plane, which a motor turns against a
// spring. The unknowns are the angles q, their rates v and accelerations w, and six multipliers:
//
//   q' = v,   v' = w,   0 = A(q) w - F(q, v) + G(q)^T lambda,   0 = g(q),   G = dg/dq.
//
// Named after G. C. Andrews, made a test problem by D. R. A. Giles (1978) and D. W. Manning (1981),
// and given this form by E. Hairer and G. Wanner (Solving Ordinary Differential Equations II).
// Names count the bodies from 1, and subscripts from 0.
#include <array>
#include <cmath>
#include <cstddef>

#include "problems/test_problem.hpp"

namespace smoothdae::testset {
namespace {

constexpr std::size_t bodies = 7;
using PerBody = std::array<double, bodies>;

// Masses. m3 is the parameter: body 3 starts without acceleration, so y0 suits any value of it.
constexpr double m1 = 0.04325;
constexpr double m2 = 0.00365;
constexpr double m4 = 0.00706;
constexpr double m5 = 0.07050;
constexpr double m6 = 0.00706;
constexpr double m7 = 0.05498;

// Moments of inertia.
constexpr double i1 = 2.194e-6;
constexpr double i2 = 4.410e-7;
constexpr double i3 = 5.255e-6;
constexpr double i4 = 5.667e-7;
constexpr double i5 = 1.169e-5;
constexpr double i6 = 5.667e-7;
constexpr double i7 = 1.912e-5;

// The fixed points A, B and C.
constexpr double xa = -0.06934;
constexpr double ya = -0.00227;
constexpr double xb = -0.03635;
constexpr double yb = 0.03273;
constexpr double xc = 0.014;
constexpr double yc = 0.072;

// Lengths within the bodies.
constexpr double d = 0.028;
constexpr double da = 0.0115;
constexpr double e = 0.02;
constexpr double ea = 0.01421;
constexpr double rr = 0.007;
constexpr double ra = 0.00092;
constexpr double ss = 0.035;
constexpr double sa = 0.01874;
constexpr double sb = 0.01043;
constexpr double sc = 0.018;
constexpr double sd = 0.02;
constexpr double ta = 0.02308;
constexpr double tb = 0.00916;
constexpr double u = 0.04;
constexpr double ua = 0.01228;
constexpr double ub = 0.00449;
constexpr double zf = 0.02;
constexpr double zt = 0.04;
constexpr double fa = 0.01421;
constexpr double arm4 = e - ea;   // E
constexpr double arm6 = zf - fa;  // Z

constexpr double spring_stiffness = 4530;  // c0
constexpr double rest_length = 0.07785;    // l0
constexpr double motor_torque = 0.033;     // mom

// How strongly the bodies of each hinged pair act on one another.
constexpr double coupling12 = m2 * da * rr;
constexpr double coupling45 = m4 * zt * arm4;
constexpr double coupling67 = m6 * u * arm6;

struct Angle {
  explicit Angle(double radians) : sin(std::sin(radians)), cos(std::cos(radians)) {}
  double sin;
  double cos;
};

// q12 stands for q1 + q2, and so on.
struct Pose {
  explicit Pose(ConstVector q)
      : q1(q[0]),
        q2(q[1]),
        q3(q[2]),
        q4(q[3]),
        q5(q[4]),
        q6(q[5]),
        q7(q[6]),
        q12(q[0] + q[1]),
        q45(q[3] + q[4]),
        q67(q[5] + q[6]),
        a(rr * q1.cos - d * q12.cos),
        b(rr * q1.sin - d * q12.sin) {}

  Angle q1, q2, q3, q4, q5, q6, q7;
  Angle q12, q45, q67;
  // The joint at which the three loops close.
  double a, b;
};

// A(q) w
PerBody inertial_torques(const Pose& pose, ConstVector w, double m3) {
  constexpr double a22 = m2 * da * da + i2;
  const double a12 = a22 - coupling12 * pose.q2.cos;
  const double a11 = m1 * ra * ra + i1 + m2 * rr * rr + a22 - 2 * coupling12 * pose.q2.cos;

  const double a33 = m3 * (sa * sa + sb * sb) + i3;

  constexpr double a44 = m4 * arm4 * arm4 + i4;
  const double a45 = a44 + coupling45 * pose.q4.sin;
  const double a55 =
      m5 * (ta * ta + tb * tb) + i5 + m4 * zt * zt + a44 + 2 * coupling45 * pose.q4.sin;

  constexpr double a66 = m6 * arm6 * arm6 + i6;
  const double a67 = a66 - coupling67 * pose.q6.sin;
  const double a77 =
      m7 * (ua * ua + ub * ub) + i7 + m6 * u * u + a66 - 2 * coupling67 * pose.q6.sin;

  return {
      a11 * w[0] + a12 * w[1],  //
      a12 * w[0] + a22 * w[1],  //
      a33 * w[2],               //
      a44 * w[3] + a45 * w[4],  //
      a45 * w[3] + a55 * w[4],  //
      a66 * w[5] + a67 * w[6],  //
      a67 * w[5] + a77 * w[6],
  };
}

// The spring runs from C to a point of body 3, which turns about B.
double spring_torque(const Angle& q3) {
  const double lever_x = sd * q3.cos + sc * q3.sin;
  const double lever_y = sd * q3.sin - sc * q3.cos;
  const double x = lever_x + (xb - xc);
  const double y = lever_y + (yb - yc);
  const double length = std::sqrt(x * x + y * y);
  const double sigma = -spring_stiffness * (length - rest_length) / length;
  return sigma * (y * lever_x - x * lever_y);
}

// F(q, v)
PerBody applied_torques(const Pose& pose, ConstVector v) {
  return {
      motor_torque - coupling12 * v[1] * (v[1] + 2 * v[0]) * pose.q2.sin,
      coupling12 * v[0] * v[0] * pose.q2.sin,
      spring_torque(pose.q3),
      coupling45 * v[4] * v[4] * pose.q4.cos,
      -coupling45 * v[3] * (v[3] + 2 * v[4]) * pose.q4.cos,
      -coupling67 * v[6] * v[6] * pose.q6.cos,
      coupling67 * v[5] * (v[5] + 2 * v[6]) * pose.q6.cos,
  };
}

// G(q)^T lambda
PerBody constraint_torques(const Pose& pose, ConstVector lambda) {
  const double sum_x = lambda[0] + lambda[2] + lambda[4];
  const double sum_y = lambda[1] + lambda[3] + lambda[5];
  const double on4 = -e * (pose.q45.cos * lambda[2] + pose.q45.sin * lambda[3]);
  const double on6 = zf * (pose.q67.sin * lambda[4] - pose.q67.cos * lambda[5]);
  return {
      pose.a * sum_y - pose.b * sum_x,
      d * (pose.q12.sin * sum_x - pose.q12.cos * sum_y),
      -ss * (pose.q3.cos * lambda[0] + pose.q3.sin * lambda[1]),
      on4,
      on4 + zt * (pose.q5.sin * lambda[2] - pose.q5.cos * lambda[3]),
      on6,
      on6 - u * (pose.q7.cos * lambda[4] + pose.q7.sin * lambda[5]),
  };
}

// g(q): how far each loop is from closing, in x and in y.
std::array<double, 6> gaps(const Pose& pose) {
  return {
      pose.a - ss * pose.q3.sin - xb,
      pose.b + ss * pose.q3.cos - yb,
      pose.a - e * pose.q45.sin - zt * pose.q5.cos - xa,
      pose.b + e * pose.q45.cos - zt * pose.q5.sin - ya,
      pose.a - zf * pose.q67.cos - u * pose.q7.sin - xa,
      pose.b - zf * pose.q67.sin + u * pose.q7.cos - ya,
  };
}

Evaluation residual(double /*t*/, ConstVector y, ConstVector yp, double m3, Vector r) {
  const Pose pose(y.first(bodies));
  const ConstVector v = y.subspan(bodies, bodies);
  const ConstVector w = y.subspan(2 * bodies, bodies);
  const ConstVector lambda = y.subspan(3 * bodies);

  const PerBody inertial = inertial_torques(pose, w, m3);
  const PerBody applied = applied_torques(pose, v);
  const PerBody constraint = constraint_torques(pose, lambda);
  for (std::size_t i = 0; i < bodies; ++i) {
    r[i] = yp[i] - v[i];
    r[bodies + i] = yp[bodies + i] - w[i];
    r[2 * bodies + i] = -(inertial[i] - applied[i] + constraint[i]);
  }
  const auto g = gaps(pose);
  for (std::size_t i = 0; i < g.size(); ++i) {
    r[3 * bodies + i] = -g[i];
  }
  return Evaluation::ok;
}

}  // namespace

Equations andrews() {
  return {.name = "andrews",
          .title = "Andrews' squeezing mechanism",
          .implicit = residual,
          .parameter = {"m3", 0.02373},
          .index_runs = {{7, 1}, {7, 2}, {13, 3}},
          .counted = components(0, bodies),
          // Converged collocation runs part from the published angles after so many digits.
          .reference_digits = 9.6};
}

}  // namespace smoothdae::testset
